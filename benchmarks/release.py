"""Today's code beside the last release, in one run: ./run python benchmarks/release.py

The two take turns, and the best of each counts. The cases use only what both have.
"""

import os
import subprocess
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from timeit import timeit

import numpy as np

from eitshape import Reconstructor, simulate

RELEASE = "5ea9ccb"
TURNS = 2
ROWS = 100  # of one shape
SHAPES = ("circle", "arch", "loop", "two_circles")
SWEEP = ("--configfile", "config/sweep.yaml")
RUNS = {
    "The 10,000 rows of config/sweep.yaml": ("-F", *SWEEP),
    "That sweep with nothing to do": SWEEP,
    "The paper's run": ("-F",),
    "The paper's run with nothing to do": (),
}
RING = {"electrodes": {"count": 16, "width": 0.1}}
CYLINDER = {
    "domain": {"radius": 1, "height": 2},
    "electrodes": {"count": 16, "rings": [0.7, 1.3], "width": 0.15},
}
BALL = {"inclusions": [{"shape": "ball", "center": [0.4, 0, 1], "radius": 0.2, "conductivity": 0.1}]}


def forward() -> float:
    simulate("disk")
    return timeit(lambda: [simulate(shape) for shape in SHAPES], number=1) / len(SHAPES)


def row() -> float:
    solver, generator, spent = Reconstructor.for_disk(), np.random.default_rng(0), 0.0
    for shape in SHAPES:
        exact = simulate(shape)
        result = solver.reconstruct(
            exact + generator.normal(0, 0.01 * np.linalg.norm(exact) / 32, (ROWS, 32, 32))
        )
        spent += timeit(partial(result.score, shape), number=1)
    return spent / ROWS / len(SHAPES)


def tank() -> float:
    frames = simulate("disk", setup=RING)
    assert Reconstructor.for_setup(RING, 0.1).reconstruct(*frames).objects
    return timeit(lambda: Reconstructor.for_setup(RING, 0.0298).reconstruct(*frames).objects, number=1)


def frame() -> float:
    data, empty = (
        values * np.random.default_rng(count).normal(1, 0.002, (count, len(values)))
        for values, count in zip(simulate("disk", setup=RING), (100, 20))
    )
    solver = Reconstructor.for_setup(RING)
    assert solver.reconstruct(data[0], empty).objects
    return timeit(lambda: solver.reconstruct(data, empty).objects, number=1) / len(data)


def cylinder() -> float:
    frames = simulate(BALL, setup=CYLINDER)
    return timeit(lambda: Reconstructor.for_setup(CYLINDER, 0.13).reconstruct(*frames).objects, number=1)


CASES: dict[str, Callable[[], float]] = {
    "`simulate` of a ready shape, m = 32": forward,
    "Outlines and scores of one row": row,
    "First image and objects, 16 electrodes": tank,
    "Each further frame, with objects and verdict": frame,
    "First image and objects in a cylinder": cylinder,
}


def case_seconds(case: str, package: str) -> float:
    variables = os.environ | {"PYTHONPATH": package, "OMP_NUM_THREADS": "1"}
    return float(
        subprocess.check_output([sys.executable, __file__, case], env=variables, stderr=subprocess.DEVNULL)
    )


def run_seconds(folder: Path, package: str, *options: str) -> float:
    command = [sys.executable, "-m", "snakemake", "-c2", *options]
    variables = os.environ | {"PYTHONPATH": package}
    return timeit(
        lambda: subprocess.run(command, cwd=folder, env=variables, check=True, capture_output=True), number=1
    )


def report(what: str, now: float, before: float) -> None:
    print(f"| {what} | {now:.3g} s | {before:.3g} s | {before / now:.2f} |", flush=True)


def package_of(commit: str, scratch: Path) -> str:
    """Unpacks a release into a folder of its name, and returns the PYTHONPATH that imports it."""
    old = scratch / commit
    old.mkdir()
    archive = subprocess.check_output(["git", "archive", commit], cwd=Path(__file__).parents[1])
    subprocess.run(["tar", "-x", "-C", old], input=archive, check=True)
    folders = [old / name for name in ("src", "lab", "workflow/lib") if (old / name).is_dir()]
    subprocess.run([sys.executable, "-m", "compileall", "-q", *folders], check=True)
    return os.pathsep.join(map(str, folders))


def main(scratch: Path) -> None:
    studies = [scratch / "now", scratch / "before"]
    for study in studies:  # a study takes its rules from whichever package is imported
        subprocess.run(["eitshape", "init", study], check=True, capture_output=True)
    packages = ("", package_of(RELEASE, scratch))
    print("| Work | Now | The release | Ratio |\n| --- | --- | --- | --- |")
    for name in CASES:
        turns = [[case_seconds(name, package) for package in packages] for _ in range(TURNS)]
        report(name, *np.min(turns, axis=0))
    for name, options in RUNS.items():
        turns = [[run_seconds(*pair, *options) for pair in zip(studies, packages)] for _ in range(TURNS)]
        report(name, *np.min(turns, axis=0))


if __name__ == "__main__":
    if len(sys.argv) > 1:
        print(CASES[sys.argv[1]]())
    else:
        with tempfile.TemporaryDirectory() as folder:
            main(Path(folder))
