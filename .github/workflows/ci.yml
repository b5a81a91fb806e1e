name: CI
on: [push, pull_request]
permissions:
  contents: read
jobs:
  ci:
    runs-on: ubuntu-24.04
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v5
        with: {fetch-depth: 0} # the tests take the released commits from git
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - run: sudo env "PATH=$PATH" .ci/run # the test cluster needs root
      - uses: actions/upload-artifact@v6
        if: failure()
        with:
          name: figure-differences
          path: results/differences
          if-no-files-found: ignore
