# This workflow has not been run yet. docs/install.md says what was tried, and where.
name: Test and build

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        system: [ubuntu-24.04, windows-2025, macos-15]
    runs-on: ${{ matrix.system }}
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - if: runner.os == 'Linux'
        run: .ci/run
      - if: runner.os != 'Linux'
        run: python scripts/checkout.py test -rs

  build:
    strategy:
      fail-fast: false
      matrix:
        system: [ubuntu-24.04, windows-2025, macos-15]
    runs-on: ${{ matrix.system }}
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - if: runner.os == 'Windows'
        run: choco install nsis --yes --no-progress
      - run: python packaging/build.py
      - name: Try the bundle
        shell: bash
        run: |
          dist/swarmscope/swarmscope doctor
          dist/swarmscope/swarmscope sweep vicsek/order --vary noise=1,2 --steps 5 --out trial
      - uses: actions/upload-artifact@v4
        with:
          name: swarmscope-${{ runner.os }}
          path: dist/swarmscope-*
          if-no-files-found: error
