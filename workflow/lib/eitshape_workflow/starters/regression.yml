name: Regression
on: [push, pull_request]
permissions:
  contents: read
jobs:
  regression:
    runs-on: ubuntu-24.04
    env:
      EITSHAPE: REQUIREMENT
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "PYTHON"
      - run: pip install "$EITSHAPE" --constraint pinned-versions.txt
      - run: snakemake regression --cores all --configfile config/mine.yaml
      - name: Show what differs from the reference
        if: failure()
        run: cat results/differences/*.md >>"$GITHUB_STEP_SUMMARY" || true # none if a job failed before
      - uses: actions/upload-artifact@v6
        if: failure()
        with:
          name: differences
          path: results/differences
          if-no-files-found: ignore
