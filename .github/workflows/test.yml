name: Test
on:
  workflow_dispatch:
  workflow_call:
  pull_request:
  push:
    branches: [main]
permissions:
  contents: read
jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with: {python-version: "3.12", cache: pip, cache-dependency-path: pyproject.toml}
      - if: runner.os == 'Linux'
        run: sudo apt-get update && sudo apt-get install -y $(cat packaging/linux/qt-packages.txt) nginx-light
      - run: python packaging/bootstrap.py test
