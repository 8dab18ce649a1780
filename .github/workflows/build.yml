name: Test and package

on: [push, pull_request]

permissions:
  contents: read

env:
  RUSTUP_TOOLCHAIN: 1.95.0

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-24.04, macos-15, windows-2025]
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v4
      - run: rustup toolchain install ${{ env.RUSTUP_TOOLCHAIN }} --profile minimal --component clippy,rustfmt

      - if: runner.os == 'Linux'
        run: |
          bash .ci/run
          conda create --yes --prefix "$RUNNER_TEMP/glibc" --override-channels --channel conda-forge sysroot_linux-64=2.17
          cargo xtask package --sysroot "$RUNNER_TEMP/glibc/x86_64-conda-linux-gnu/sysroot"

      - if: runner.os == 'macOS'
        run: rustup target add x86_64-apple-darwin aarch64-apple-darwin
      - if: runner.os != 'Linux'
        run: cargo xtask test
      - if: runner.os != 'Linux'
        run: cargo xtask package

      - uses: actions/upload-artifact@v4
        with:
          name: sliver-${{ runner.os }}
          path: |
            target/packages/*.tar.gz
            target/packages/*.zip
          if-no-files-found: error
