"""Sweeps beside their baselines, in one run: ./run python benchmarks/grids.py [PART…]

The parts are forward, family, limits, extension and sweep. For a wall time, rivals take turns, and the best
of each counts. For a CPU time they run side by side.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import product
from pathlib import Path
from timeit import repeat
from typing import Any, NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

from eitshape import InputError, Reconstructor, simulate
from eitshape.forward.integrals import _nonlinear_data, interfaces_of
from eitshape.forward.panels import panels_on
from eitshape.geometry.medium import Medium
from eitshape.io.descriptions.phantoms import phantom_from
from release import package_of

TURNS = 2
FINE_ORDER = 60  # of the boundary solution that errors are taken against
FAST_RELEASE = "e911c55"
DRAWS, NOISE = 20, 1e-3


def ellipse(center: list[float], semi_axes: list[float], conductivity: float) -> dict[str, Any]:
    return {
        "shape": "ellipse",
        "center": center,
        "semi_axes": semi_axes,
        "angle": 30,
        "conductivity": conductivity,
    }


ELLIPSES = [ellipse([0.2, -0.3], [0.35, 0.2], 0.5), ellipse([-0.4, 0.3], [0.25, 0.15], 5)]
PHANTOMS = {"An ellipse": {"inclusions": ELLIPSES[:1]}, "Two ellipses": {"inclusions": ELLIPSES}}
PHANTOMS |= {f"`{name}`": name for name in ("loop", "square", "L", "arch")}
SPOT = {"shape": "disk", "center": ["$offset", 0], "radius": "$radius", "conductivity": 2}
SLOW_METHOD = """
import time

def slow(data, solver):
    time.sleep(0.1)
    with open("calls.txt", "a") as calls:
        calls.write("x")
    return solver.reconstruct(data, objects=False).kappa[0]
"""


def forward(scratch: Path) -> None:
    print("| V at m = 32 | `elements` | Error | `integral` | Error | Ratio |\n" + "| --- " * 6 + "|")
    for name, phantom in PHANTOMS.items():
        interfaces = interfaces_of(phantom_from(phantom), Medium())
        nodes = panels_on([item.curve for item in interfaces], 1000).nodes(FINE_ORDER)
        fine, cells, seconds = _nonlinear_data(interfaces, nodes, 32), [], []
        for solver in ("elements", "integral"):
            work = partial(simulate, phantom, forward=solver)
            with threadpool_limits(1):
                seconds.append(min(repeat(work, number=1, repeat=15)))
            error = np.linalg.norm(work() - fine) / np.linalg.norm(fine)
            cells += [f"{1000 * seconds[-1]:.1f} ms", f"{error:.0e}"]
        print(f"| {name} | {' | '.join(cells)} | {seconds[0] / seconds[1]:.0f} |", flush=True)


def family_values(scenes: int) -> dict[str, list[float]]:
    return {
        "radius": np.linspace(0.03, 0.2, scenes // 10).tolist(),
        "offset": np.linspace(0, 0.7, 10).tolist(),
    }


def plain_loop(scenes: int, solver_name: str, m: int, h: float) -> None:
    """Does the family's work as a user would: one simulation and one stack of draws for each scene."""
    solver, generator = Reconstructor.for_disk(m, h), np.random.default_rng(0)
    size = NOISE * np.linalg.norm(1 / (np.arange(m) // 2 + 1)) / m
    for radius, offset in product(*family_values(scenes).values()):
        phantom = {"inclusions": [SPOT | {"center": [offset, 0], "radius": radius}]}
        exact = simulate(phantom, m, forward=solver_name)
        solver.reconstruct(exact + generator.normal(0, size, (DRAWS, m, m))).score(phantom)


def family(scratch: Path) -> None:
    print("| Family | The workflow | A plain loop | Ratio |\n" + "| --- " * 4 + "|")
    studies = {scenes: new_study(scratch / f"family{scenes}") for scenes in (120, 1200)}

    def workflow(scenes: int, solver: str, m: int, h: float) -> "Usage":
        grid = {"shapes": {"spot": family_values(scenes)}, "m": m, "h": h, "forward": solver, "seeds": DRAWS}
        grid |= {"noise": NOISE, "noise_scale": "background"}
        study = studies[scenes]
        (study / "f.json").write_text(json.dumps({"shapes": {"spot": {"inclusions": [SPOT]}}, "grid": grid}))
        return run_snakemake(study, "results/f/tables/metrics.csv", "-F", "--configfile", "f.json")

    for case in (
        ("elements", 32, 0.02),
        ("integral", 32, 0.02),
        ("elements", 16, 0.05),
        ("integral", 16, 0.05),
    ):
        loop = [sys.executable, __file__, "--loop", json.dumps([120, *case])]
        ours, plain = side_by_side(partial(workflow, 120, *case), partial(run_measured, loop, scratch))
        words = "120 scenes by `{}`, m = {}, h = {}".format(*case)
        print(f"| {words} | {ours.cpu:.1f} s | {plain.cpu:.1f} s | {ours.cpu / plain.cpu:.2f} |", flush=True)
    many, few = side_by_side(*(partial(workflow, scenes, "integral", 16, 0.05) for scenes in (1200, 120)))
    print(f"\nTen times the scenes: {many.cpu / few.cpu:.1f} times the CPU time.")
    print(f"The largest process has {many.megabytes:.0f} MB, and with 120 scenes {few.megabytes:.0f} MB.")


def limits(scratch: Path) -> None:
    # Not at the top, where the plain loop would pay for it.
    from eitshape_workflow import ROOT
    from eitshape_workflow.planning.config import load_config

    study = new_study(scratch / "limits")
    grid = {"shapes": {"spot": {name: list(range(100)) for name in "abcdef"}}, "seeds": 10**9}
    (study / "huge.json").write_text(json.dumps({"grid": grid, "compare": {"tune": 2}}))
    start = time.perf_counter()
    try:
        load_config(ROOT, [study / "huge.json"], {})
    except InputError:
        print(f"A grid of 1e21 rows is refused after {time.perf_counter() - start:.3f} s.")
    whole = min(run_snakemake(study, "--configfile", "huge.json", status=2).wall for _ in range(3))
    (scratch / "Snakefile").write_text("rule nothing:\n    input: []\n")
    empty = min(run_snakemake(scratch, "-n").wall for _ in range(3))
    print(
        f"With Snakemake's start that is {whole:.2f} s. A dry run of an empty Snakefile takes {empty:.2f} s."
    )


def extension(scratch: Path) -> None:
    study = new_study(scratch / "extension")
    (study / "slow.py").write_text(SLOW_METHOD)
    done = 0
    for seeds, noises in ((10, [0.01, 0.05]), (11, [0.01, 0.05]), (11, [0.01, 0.02, 0.05])):
        grid = {"shapes": "random", "m": 8, "h": 0.1, "method": "slow", "seeds": seeds, "noise": noises}
        (study / "e.json").write_text(json.dumps({"python": "slow.py", "grid": grid}))
        (study / "calls.txt").write_text("")
        run_snakemake(study, "results/e/tables/metrics.csv", "--configfile", "e.json")
        rows, calls = seeds * len(noises), len((study / "calls.txt").read_text())
        print(f"{seeds} seeds, {len(noises)} levels of noise: {rows - done} new rows, {calls} calls")
        done = rows


def sweep(scratch: Path) -> None:
    package = package_of(FAST_RELEASE, scratch)
    now, before = new_study(scratch / "sweep"), scratch / FAST_RELEASE
    options = "-F", "--configfile", "config/sweep.yaml"
    ours = partial(run_snakemake, now, *options, "--config", "grid={objects: true}")
    released = partial(run_snakemake, before, *options, package=package)
    walls = np.min([(ours().wall, released().wall) for _ in range(TURNS)], axis=0)
    cpus = [usage.cpu for usage in side_by_side(ours, released)]
    for kind, (today, earlier) in {"wall": walls, "CPU": cpus}.items():
        print(
            f"config/sweep.yaml with objects, {kind} time: {today:.0f} s; {earlier:.0f} s at {FAST_RELEASE}"
        )


class Usage(NamedTuple):
    """What a command has taken, with all its processes. The memory is that of the largest."""

    wall: float
    cpu: float
    megabytes: float


def side_by_side(work: Callable[[], Usage], baseline: Callable[[], Usage]) -> tuple[Usage, Usage]:
    """Returns the usage of the work, and the mean usage of the baseline, which is repeated beside it.

    The speed of a shared machine changes by a third within seconds. On one core, both meet the same changes.
    """

    def on_one_core(run: Callable[[], Usage]) -> Usage:
        if hasattr(os, "sched_setaffinity"):  # it holds for this thread, and the processes that it starts
            os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])
        return run()

    with ThreadPoolExecutor(2) as pool:
        running, baselines = pool.submit(on_one_core, work), []
        while not running.done():
            baselines.append(pool.submit(on_one_core, baseline).result())
    accompanied = baselines[:-1] or baselines  # the last had the processor's cache to itself for a while
    return running.result(), Usage(*np.mean(accompanied, axis=0))


def run_measured(command: list[str], folder: Path, package: str = "", status: int = 0) -> Usage:
    variables = os.environ | {"PYTHONPATH": package, "OMP_NUM_THREADS": "1"}
    variables.pop("PYTHONDONTWRITEBYTECODE", None)
    start = time.perf_counter()
    process = subprocess.Popen(
        command, cwd=folder, env=variables, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    )
    _, ending, resources = os.wait4(process.pid, 0)
    if os.waitstatus_to_exitcode(ending) != status:
        raise RuntimeError(f"{command} has failed in {folder}")
    megabytes = resources.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return Usage(time.perf_counter() - start, resources.ru_utime + resources.ru_stime, megabytes)


def run_snakemake(folder: Path, *options: str, **settings: Any) -> Usage:
    return run_measured([sys.executable, "-m", "snakemake", "-c2", *options], folder, **settings)


def new_study(folder: Path) -> Path:
    subprocess.run(["eitshape", "init", folder], check=True, capture_output=True)
    return folder


PARTS: dict[str, Callable[[Path], None]] = {
    part.__name__: part for part in (forward, family, limits, extension, sweep)
}

if __name__ == "__main__":
    if sys.argv[1:2] == ["--loop"]:
        plain_loop(*json.loads(sys.argv[2]))
    else:
        with tempfile.TemporaryDirectory() as scratch:
            for name in sys.argv[1:] or PARTS:
                PARTS[name](Path(scratch))
                print()
