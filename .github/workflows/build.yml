name: Build
on:
  workflow_dispatch:
  push:
    tags: ["v*"]
permissions:
  contents: read
jobs:
  test:
    uses: ./.github/workflows/test.yml
  build:
    strategy:
      fail-fast: false
      matrix:
        include:
          - {os: ubuntu-22.04, check: xvfb-run -a python packaging/check_build.py dist/mertools}
          - {os: macos-latest, check: python packaging/check_build.py "dist/MER Tools.app/Contents/MacOS"}
          - {os: windows-latest, check: python packaging/check_build.py dist/mertools}
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with: {python-version: "3.12"}
      - if: runner.os == 'Linux'
        run: sudo apt-get update && sudo apt-get install -y $(cat packaging/linux/qt-packages.txt) xvfb
      - if: runner.os == 'Windows'
        run: choco install innosetup --no-progress
      - run: python packaging/bootstrap.py build
      - run: ${{ matrix.check }}
      - uses: actions/upload-artifact@v4
        with:
          name: mertools-${{ runner.os }}
          path: dist/mertools-*
