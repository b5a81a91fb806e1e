"""A recording of 16 electrodes on one core, and its baselines: ./run python benchmarks/recordings.py

Each case runs in a process of its own, and the best of three turns counts.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path
from timeit import repeat

import numpy as np

from eitshape import Reconstructor, simulate

RELEASE = "e911c55"
RING = {"electrodes": {"count": 16, "width": 0.1}}
COARSE_H, PEER_H = 0.08, 0.07  # both give about 1,400 cells
TURNS = 3


def frames(count: int) -> tuple[np.ndarray, np.ndarray]:
    generator = np.random.default_rng(0)
    data, empty = simulate("disk", setup=RING)
    return data * generator.normal(1, 0.002, (count, 208)), empty * generator.normal(1, 0.002, (20, 208))


def with_objects(method: str) -> float:
    solver, (data, empty) = Reconstructor.for_setup(RING), frames(100)
    return (
        min(repeat(lambda: solver.reconstruct(data, empty, method=method).objects, number=1, repeat=TURNS))
        / 100
    )


def images() -> float:
    solver, (data, empty) = Reconstructor.for_setup(RING, COARSE_H), frames(2000)
    print(len(solver.cells))
    return (
        min(repeat(lambda: solver.reconstruct(data, empty, method="one_step", objects=False), number=1))
        / 2000
    )


def pyeit() -> float:
    from pyeit import mesh
    from pyeit.eit import jac, protocol

    grid, (data, empty) = mesh.create(16, h0=PEER_H), frames(2000)
    solver = jac.JAC(grid, protocol.create(16, dist_exc=1, step_meas=1, parser_meas="std"))
    solver.setup(p=0.5, lamb=0.01, perm=1, jac_normalized=True)
    print(len(grid.element))
    return (
        min(repeat(lambda: [solver.solve(frame, empty[0], normalize=True) for frame in data], number=1))
        / 2000
    )


def measure(case: str, package: str = "") -> list[float]:
    variables = os.environ | {"PYTHONPATH": package, "OMP_NUM_THREADS": "1"}
    return list(map(float, subprocess.check_output([sys.executable, __file__, case], env=variables).split()))


def peak_megabytes(folder: Path, count: int) -> float:
    """Of the whole command, with --no-objects."""
    np.save(folder / "long.npy", np.resize(frames(1000)[0], (count, 208)))
    (folder / "ring.yaml").write_text("electrodes: {count: 16, width: 0.1}")
    command = "eitshape reconstruct long.npy --setup ring.yaml --reference-frames 1-20 -o out"
    options = f"--method one_step --no-objects --h {COARSE_H}"
    watcher = (
        "import resource, subprocess, sys; subprocess.run(sys.argv[1:], check=True, capture_output=True); "
    )
    watcher += "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    kilobytes = subprocess.check_output(
        [sys.executable, "-c", watcher, *command.split(), *options.split()], cwd=folder
    )
    return int(kilobytes) / 1e3


def main(scratch: Path) -> None:
    archive = subprocess.check_output(["git", "archive", RELEASE], cwd=Path(__file__).parents[1])
    subprocess.run(["tar", "-x", "-C", scratch], input=archive, check=True)
    (cells, ours), (peer_cells, peer) = measure("images"), measure("pyeit")
    [one_step], [direct] = measure("one_step"), measure("direct")
    [released] = measure("direct", f"{scratch}/src{os.pathsep}{scratch}/lab")
    print("| One frame | Milliseconds | Baseline | Milliseconds | Ratio |\n| --- | --- | --- | --- | --- |")
    for what, own, baseline, theirs in (
        (f"`one_step`, image, {cells:.0f} cells", ours, f"pyEIT's `solve`, {peer_cells:.0f} cells", peer),
        ("`one_step`, objects and verdict", one_step, f"`direct` at {RELEASE}", released),
        ("`direct`, objects and verdict", direct, f"`direct` at {RELEASE}", released),
    ):
        print(f"| {what} | {1e3 * own:.3g} | {baseline} | {1e3 * theirs:.3g} | {theirs / own:.1f} |")
    for count in (10_000, 100_000):
        print(f"The command on {count:,} frames: {peak_megabytes(scratch, count):.0f} MB")


if __name__ == "__main__":
    if len(sys.argv) == 1:
        with tempfile.TemporaryDirectory() as folder:
            main(Path(folder))
    elif sys.argv[1] in ("one_step", "direct"):
        print(with_objects(sys.argv[1]))
    else:
        print({"images": images, "pyeit": pyeit}[sys.argv[1]]())
