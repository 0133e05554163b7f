# Runs .ci/run on the system that its tests are written for.
name: ci
on:
  push:
    branches: [main]
  pull_request:
permissions:
  contents: read
jobs:
  check:
    runs-on: ubuntu-24.04
    container:
      image: rust:1.95-bookworm
      # The tests trace processes, and need something that reaps those that they end.
      options: --init --cap-add SYS_PTRACE --shm-size 4g
    steps:
      - uses: actions/checkout@v6
      - run: rustup component add clippy rustfmt
      - uses: mamba-org/setup-micromamba@v2
        with: { init-shell: none }
      - run: .ci/run
