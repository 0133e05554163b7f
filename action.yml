name: m4check
description: Certify an m4, compare two builds of one, or lint m4 macros
branding: { icon: check-circle, color: green }
inputs:
  args:
    description: The arguments of m4check, as you would type them, such as `certify --m4 mine=./m4`
    required: true
  require-complete:
    description: Set to `true` to fail the step if anything that was asked for could not be checked
    default: 'false'
outputs:
  report:
    description: The directory of the report, for a command that writes one
    value: ${{ steps.check.outputs.report }}
runs:
  using: composite
  steps:
    # hashFiles sees only the workspace, and a branch or a tag may move.
    - id: sources
      shell: bash
      run: |
        cd "$GITHUB_ACTION_PATH"
        hash=$(find Cargo.toml Cargo.lock cases engine harness -type f -print0 | LC_ALL=C sort -z | xargs -0 cksum | git hash-object --stdin)
        echo "hash=$hash" >> "$GITHUB_OUTPUT"
    - id: cache
      uses: actions/cache/restore@v4
      with:
        path: ${{ runner.temp }}/m4check
        key: m4check-${{ runner.os }}-${{ runner.arch }}-${{ steps.sources.outputs.hash }}
    - if: steps.cache.outputs.cache-hit != 'true'
      shell: bash
      run: cargo install --locked --path "$GITHUB_ACTION_PATH/harness" --root "$RUNNER_TEMP/m4check"
    # Saved now, as a job that finds a fault would not save it at its end.
    - if: steps.cache.outputs.cache-hit != 'true'
      uses: actions/cache/save@v4
      with:
        path: ${{ runner.temp }}/m4check
        key: m4check-${{ runner.os }}-${{ runner.arch }}-${{ steps.sources.outputs.hash }}
    - id: check
      shell: bash
      env:
        M4CHECK_ARGS: ${{ inputs.args }}
        M4CHECK_REQUIRE_COMPLETE: ${{ inputs.require-complete }}
      run: |
        m4check=$RUNNER_TEMP/m4check/bin/m4check
        echo "$RUNNER_TEMP/m4check/bin" >> "$GITHUB_PATH"
        eval "set -- $M4CHECK_ARGS"
        command=${1:?args is empty}
        shift
        case $M4CHECK_REQUIRE_COMPLETE in
          true) set -- --require-complete "$@";;
          false) ;;
          *) echo 'require-complete must be true or false' >&2; exit 2;;
        esac
        status=0
        if [ "$command" = lint ]; then
          # Once for the annotations, and once for people.
          "$m4check" lint --format github "$@" || status=$?
          { echo '## m4check lint'; echo; "$m4check" lint "$@" 2>&1 | sed 's/^/    /' || true; } >> "$GITHUB_STEP_SUMMARY"
        else
          report=$(mktemp -d "$RUNNER_TEMP/m4check-report-XXXXXX")
          echo "report=$report" >> "$GITHUB_OUTPUT"
          "$m4check" "$command" --out "$report" "$@" || status=$?
          [ ! -f "$report/report.md" ] || cat "$report/report.md" >> "$GITHUB_STEP_SUMMARY"
        fi
        exit "$status"
