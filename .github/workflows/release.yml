# Builds both programs for a tag, and attaches them to a draft release.
name: release
on:
  push:
    tags: ["v*"]
permissions:
  contents: read
jobs:
  build:
    strategy:
      matrix:
        # The oldest Ubuntu on offer, so that the programs need no recent glibc.
        os: [ubuntu-22.04, ubuntu-22.04-arm, macos-latest]
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v4
      - run: cargo build --release --locked --workspace
      - run: target/release/m4check certify --m4 'target/release/m4ref --dialect posix' --out "$RUNNER_TEMP/report"
      - run: |
          name=m4check-$GITHUB_REF_NAME-$(rustc --print host-tuple)
          mkdir "$name"
          cp target/release/m4check target/release/m4ref README.md LICENSE-MIT LICENSE-APACHE "$name"
          tar -czf "$name.tar.gz" "$name"
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.os }}
          path: m4check-*.tar.gz
  publish:
    needs: build
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with: { merge-multiple: true }
      - run: sha256sum m4check-*.tar.gz > SHA256SUMS
      - run: gh release create "$GITHUB_REF_NAME" --repo "$GITHUB_REPOSITORY" --draft --generate-notes m4check-*.tar.gz SHA256SUMS
        env:
          GH_TOKEN: ${{ github.token }}
