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
      - uses: mamba-org/setup-micromamba@v2 # it brings the newest Python
        with: {init-shell: none}
      - run: sudo env "PATH=$PATH" .ci/run # the test cluster needs root
      - name: Show what differs from the reference
        if: failure()
        run: cat results/differences/*.md >>"$GITHUB_STEP_SUMMARY" || true # none if a job failed before
      - uses: actions/upload-artifact@v6
        if: failure()
        with:
          name: differences
          path: results/differences
          if-no-files-found: ignore
