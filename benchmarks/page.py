"""What the page of a run costs, and how fast it answers: ./run python benchmarks/page.py

Runs with and without the page take turns, and the best of each counts.
"""

import subprocess
import sys
import tempfile
from pathlib import Path
from timeit import timeit

import numpy as np
import pandas as pd

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from browser import chromium  # noqa: E402

TURNS, REPEATS = 3, 5
# Both leave out the check at the end, which waits for the page.
LAST_OMITTED = ("verify_run", "page_of_rows")
# Each gives the milliseconds from an action until the browser has drawn its outcome.
TIMED = """
const done = arguments[1];
const start = performance.now();
const drawn = () => requestAnimationFrame(() => setTimeout(() => done(performance.now() - start)));
const choose = (role, first, second) => {
  byId(role).value = byId(role).value === first ? second : first;
  byId(role).onchange();
  drawn();
};
const opening = (act) => {
  const observer = new MutationObserver(() => observer.disconnect() || drawn());
  observer.observe(byId("cards"), { childList: true });
  act();
};
const last = (selector) => [...document.querySelectorAll(selector)].at(-1);
ready.then((explorer) => ({
  "The worst rows": () => opening(() => byId("worst").click()),
  "A point": () => opening(() => explorer.showCell(explorer.means.cells.at(-1))),
  "A row": () => opening(() => last("#rows tr").click()),
  "A step": () => opening(() => last("#steps button:enabled").click()),
  "Pinning": () => opening(() => document.querySelector(".pin").click()),
  "Another x": () => choose("x", "m", "noise"),
  "A filter": () => last(".filter input[type=checkbox]:not([hidden])").click() || drawn(),
  "Sorting": () => last("#rows th button").click() || drawn(),
})[arguments[0]]());
"""
ACTIONS = ("The worst rows", "A point", "A row", "A step", "Pinning", "Another x", "A filter", "Sorting")


def run_seconds(study: Path, config: str, omitted: str) -> float:
    command = [sys.executable, "-m", "snakemake", "-c2", "-F", "--configfile", config, "--omit-from", omitted]
    return timeit(lambda: subprocess.run(command, cwd=study, check=True, capture_output=True), number=1)


def added_share(run: Path) -> float:
    """Returns the seconds of the page's jobs over those of the run's other jobs, which varies far less."""
    seconds = {path: pd.read_csv(path, sep="\t").s[0] for path in run.glob("benchmarks/**/*.tsv")}
    of_page = sum(value for path, value in seconds.items() if path.name.startswith("page_of_"))
    return of_page / (sum(seconds.values()) - of_page)


def main(study: Path) -> None:
    subprocess.run(["eitshape", "init", study], check=True, capture_output=True)
    print("| Run | With the page | Without | Ratio | Added to the jobs | Size |\n|" + " --- |" * 6)
    for run in ("paper", "sweep"):
        turns = [
            [run_seconds(study, f"config/{run}.yaml", rule) for rule in LAST_OMITTED] for _ in range(TURNS)
        ]
        whole, without = np.min(turns, axis=0)
        size = (study / f"results/{run}/index.html").stat().st_size / 1e6
        times = f"{whole:.1f} s | {without:.1f} s | {whole / without:.2f}"
        print(f"| {run} | {times} | {added_share(study / 'results' / run):.1%} | {size:.1f} MB |", flush=True)
    time_clicks(study / "results/sweep/index.html")


def time_clicks(file: Path) -> None:
    print("\n| On the page of the sweep | Slowest |\n| --- | --- |")
    with chromium() as page:
        print(f"| Opening the page | {timeit(lambda: page.open(file), number=1):.2f} s |")
        for action in ACTIONS:
            slowest = max(page.browser.execute_async_script(TIMED, action) for _ in range(REPEATS))
            print(f"| {action} | {slowest / 1000:.2f} s |")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder))
