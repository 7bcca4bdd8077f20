name: CI

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:

permissions:
  contents: read

env:
  RUSTUP_TOOLCHAIN: "1.95"

jobs:
  test:
    # Debian, since Ubuntu's chromium is a snap. --init reaps the processes that tests end.
    runs-on: ubuntu-latest
    container:
      image: rust:1.95-trixie
      options: --init
    steps:
      - uses: actions/checkout@v4
      - run: git config --global --add safe.directory "$PWD"
      - run: rustup toolchain install 1.95 --profile default
      - run: .ci/run

  build:
    strategy:
      matrix:
        # The packages need a C library no older than the builder's.
        include:
          - { os: ubuntu-22.04, name: x86_64-linux }
          - { os: ubuntu-22.04-arm, name: aarch64-linux }
          - { os: macos-15, name: aarch64-macos }
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v4
      - run: rustup toolchain install 1.95 --profile minimal
      - run: make dist
      - run: tar -xzf target/dist/*.tar.gz --strip-components=1 -C "$RUNNER_TEMP" && "$RUNNER_TEMP/bin/hailer" --version
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.name }}
          path: target/dist/hailer*

  release:
    if: github.ref_type == 'tag'
    needs: [test, build]
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          merge-multiple: true
      - run: sha256sum hailer* > SHA256SUMS
      - run: gh release create "$GITHUB_REF_NAME" --repo "$GITHUB_REPOSITORY" --generate-notes hailer* SHA256SUMS
        env:
          GH_TOKEN: ${{ github.token }}
