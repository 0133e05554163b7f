# Builds wheels and archives for a tag, and attaches them to a draft release. Publishing that release sends the wheels to PyPI.
name: release
on:
  push:
    tags: ["v*"]
  release:
    types: [published]
permissions:
  contents: read
jobs:
  api:
    if: github.event_name == 'push'
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v6
        with: { fetch-depth: 0 }
      - run: test "$GITHUB_REF_NAME" = "v$(packaging/version)"
      - run: grep -Fx "repository = \"$GITHUB_SERVER_URL/$GITHUB_REPOSITORY\"" Cargo.toml
      - run: cargo install --locked cargo-semver-checks
      - run: cargo semver-checks --package m4ref --package m4check-cases --baseline-rev 53f8108 --release-type minor
  build:
    if: github.event_name == 'push'
    strategy:
      matrix:
        os: [ubuntu-24.04, ubuntu-24.04-arm, macos-15-intel, macos-15]
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v6
      - run: pipx install maturin
      - run: packaging/build dist
      - run: packaging/check dist
      - uses: actions/upload-artifact@v6
        with:
          name: ${{ matrix.os }}
          path: dist
  draft:
    needs: [api, build]
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v7
        with: { merge-multiple: true }
      - run: sha256sum m4check-* > SHA256SUMS
      - run: gh release create "$GITHUB_REF_NAME" --repo "$GITHUB_REPOSITORY" --draft --generate-notes m4check-* SOURCES SHA256SUMS
        env:
          GH_TOKEN: ${{ github.token }}
  pypi:
    if: github.event_name == 'release'
    runs-on: ubuntu-24.04
    environment: pypi
    permissions:
      contents: read
      id-token: write
    steps:
      - run: gh release download "$GITHUB_REF_NAME" --repo "$GITHUB_REPOSITORY" --pattern '*.whl' --dir dist
        env:
          GH_TOKEN: ${{ github.token }}
      - uses: pypa/gh-action-pypi-publish@release/v1
