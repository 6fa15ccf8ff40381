name: Release

on:
  push:
    tags: ["v*"]

jobs:
  archive:
    strategy:
      matrix:
        # The oldest supported Ubuntu, so that the binary runs on the most systems.
        os: [ubuntu-24.04, macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v6
      - uses: dtolnay/rust-toolchain@1.95.0
      - run: cargo xtask dist
      - uses: actions/upload-artifact@v6
        with:
          name: ${{ matrix.os }}
          path: target/dist/*.tar.gz
      # The plugins are the same on every system.
      - uses: actions/upload-artifact@v6
        if: runner.os == 'Linux'
        with:
          name: plugins
          path: |
            target/dist/*.tgz
            target/dist/*.whl
            target/dist/*.zip

  publish:
    needs: archive
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v7
        with:
          merge-multiple: true
      - run: gh release create "$GITHUB_REF_NAME" --repo "$GITHUB_REPOSITORY" --generate-notes ./*.tar.gz ./*.tgz ./*.whl ./*.zip
        env:
          GH_TOKEN: ${{ github.token }}
