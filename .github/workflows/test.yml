name: Test

on:
  push:
    branches: [main]
  pull_request:

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
        node: ["lts/*"]
        # The plugins' tests run on Linux, with the oldest Node that they support too.
        include:
          - { os: ubuntu-latest, node: "20" }
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v6
      - uses: dtolnay/rust-toolchain@1.95.0
        with:
          components: clippy, rustfmt
      - uses: actions/setup-node@v6
        with:
          node-version: ${{ matrix.node }}
      # Blender's module is built for this Python alone.
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - uses: Swatinem/rust-cache@v2.9.2
      - run: cargo xtask test --all
      # These are the only runs on DX12 and Metal, so their reports are kept, whether the tests passed or not.
      - name: Self-test
        if: ${{ !cancelled() && runner.os != 'Linux' }}
        shell: bash
        run: cargo run --locked --package viewer -- selftest | tee -a "$GITHUB_STEP_SUMMARY"
