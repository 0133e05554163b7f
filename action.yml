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
  sha256:
    description: The SHA-256 that the released archive must have. Without it, the release's own SHA256SUMS says
    default: ''
outputs:
  report:
    description: The directory of the report, for a command that writes one
    value: ${{ steps.check.outputs.report }}
runs:
  using: composite
  steps:
    - id: release
      shell: bash
      env:
        RELEASES: ${{ github.server_url }}/${{ github.action_repository }}/releases/download
        SHA256: ${{ inputs.sha256 }}
      run: |
        status=0
        "$GITHUB_ACTION_PATH/packaging/download" "$RELEASES" "$RUNNER_TEMP/m4check" "$SHA256" || status=$?
        [ "$status" = 3 ] || exit "$status"
        # A program that was built against a newer C library does not start on an older one.
        library=$({ ldd --version || sw_vers || true; } 2>&1 | git hash-object --stdin)
        echo "key=m4check-$RUNNER_OS-$RUNNER_ARCH-$library-$("$GITHUB_ACTION_PATH/packaging/source-hash")" >> "$GITHUB_OUTPUT"
    - id: cache
      if: steps.release.outputs.key != ''
      uses: actions/cache/restore@v5
      with:
        path: ${{ runner.temp }}/m4check
        key: ${{ steps.release.outputs.key }}
    # In the workspace, the project's rust-toolchain.toml would choose the compiler.
    - if: steps.release.outputs.key != '' && steps.cache.outputs.cache-hit != 'true'
      shell: bash
      run: cd "$RUNNER_TEMP" && cargo install --locked --path "$GITHUB_ACTION_PATH/harness" --root m4check
    # Saved now, as a job that finds a fault would not save it at its end.
    - if: steps.release.outputs.key != '' && steps.cache.outputs.cache-hit != 'true'
      uses: actions/cache/save@v5
      with:
        path: ${{ runner.temp }}/m4check
        key: ${{ steps.release.outputs.key }}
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
          warnings=$RUNNER_TEMP/m4check-warnings
          verdict=$("$m4check" lint "$@" 2>&1 > "$warnings" | tail -n 20 || true)
          # GitHub drops a summary of over 1 MiB whole.
          { echo '## m4check lint'; echo; { echo "$verdict"; echo; cat "$warnings"; } | LC_ALL=C awk '
              (size += length($0) + 5) < 1000000 { print "    " $0; next }
              { left++ }
              END { if (left) print "\n" left " more lines are left out. The log of this step has every warning." }'
          } >> "$GITHUB_STEP_SUMMARY"
        else
          report=$(mktemp -d "$RUNNER_TEMP/m4check-report-XXXXXX")
          echo "report=$report" >> "$GITHUB_OUTPUT"
          "$m4check" "$command" --out "$report" "$@" || status=$?
          [ ! -f "$report/report.md" ] || cat "$report/report.md" >> "$GITHUB_STEP_SUMMARY"
        fi
        exit "$status"
