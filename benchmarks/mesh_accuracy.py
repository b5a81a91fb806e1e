"""Finds one simulated ball at a time in other people's meshes, and counts the right pictures.

    ./run python benchmarks/mesh_accuracy.py FOLDER [BODY …]

FOLDER has meshes/newborn_head.mat, meshes/column.msh with its electrodes, and devices/eidors_thorax.mat.
A picture is right if it has one object, of the true kind, within a tenth of the body's least width.
"""

import sys
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.random import Generator

from eitshape import Reconstructor, load_setup, simulate
from eitshape.common.arrays import Array
from eitshape.io.descriptions.phantoms import phantom_from
from eitshape_lab.benchmark.conditions import LABORATORY, measured
from eitshape_lab.electrodes.setup import Setup
from eitshape_lab.meshes.filling import box_mesh

SEED = 2027
SCENES = {"1 % noise": 30, "imperfect rig": 10}
IMPERFECT = replace(LABORATORY, gains=0.0)  # lab/docs/benchmarks.md says why the gains are equal
CONDUCTIVITIES = (0.01, 10, 0.3, 3)
METHODS = ("direct", "one_step")


def head(folder: Path, scratch: Path) -> dict[str, Any]:
    domain = {"mesh": folder / "meshes/newborn_head.mat", "regions": {2: 0.03}}
    return {"domain": domain, "electrodes": {"width": 0.01}, "protocol": {"drive": "skip-6"}}


def chest(folder: Path, scratch: Path) -> dict[str, Any]:
    electrodes = {"count": 16, "rings": [165, 255], "width": 18}
    return {"domain": {"mesh": folder / "devices/eidors_thorax.mat"}, "electrodes": electrodes}


def column(folder: Path, scratch: Path) -> dict[str, Any]:
    """Eight rings of twelve. Each drive is measured in its own ring and in the next."""
    channels = [
        [12 * ring + a + 1, 12 * ring + a + 2, 12 * other + m % 12 + 1, 12 * other + (m + 1) % 12 + 1]
        for ring in range(8)
        for a in range(0, 12, 2)
        for other in range(ring, min(ring + 2, 8))
        for m in range(a + 2, a + 11, 2)
    ]
    electrodes = {"positions": folder / "meshes/column_electrodes.csv", "width": 0.004}
    domain = {"mesh": folder / "meshes/column.msh"}
    return {"domain": domain, "electrodes": electrodes, "protocol": {"channels": channels}}


def ground(folder: Path, scratch: Path) -> dict[str, Any]:
    """8 × 8 electrodes a metre apart, with dipole-dipole channels along both axes, on a graded box."""
    box = box_mesh(np.array([-1, -1, -1]), np.array([1, 1, 0]), np.array([40, 40, 20]))
    np.savez(scratch / "ground.npz", nodes=1.25 * np.sinh(3.7 * box.points) + [3.5, 3.5, 0], cells=box.cells)
    numbers = 1 + np.arange(64).reshape(8, 8)
    channels = [
        line[[a, a + 1, m, m + 1]].tolist()
        for line in (*numbers, *numbers.T)
        for a in range(5)
        for m in range(a + 2, min(a + 6, 7))
    ]
    electrodes = {"positions": [[x, y, 0] for x in range(8) for y in range(8)], "width": 0.1}
    domain = {"mesh": scratch / "ground.npz"}
    return {"domain": domain, "electrodes": electrodes, "protocol": {"channels": channels}}


# For each body: its width; and the balls' radii, their least gap to the wall, and the box of their centres.
BODIES = {
    head: (0.1045, (0.008, 0.015), 0.012, [[0, 0, 0.02], [0.127, 0.105, 0.105]]),
    chest: (270, (25, 48), 12, [[-240, -170, 140], [235, 100, 280]]),
    column: (0.065, (0.01, 0.016), 0.004, [[-0.03, -0.03, 0.04], [0.03, 0.03, 0.43]]),
    ground: (7, (0.4, 0.8), 0.2, [[1, 1, -1.7], [6, 6, 0]]),
}


def draw_ball(setup: Setup, ranges: tuple[Any, ...], generator: Generator) -> tuple[Array, float]:
    domain, (_, radii, gap, box) = setup.electrodes.domain, ranges
    while True:
        radius, center = generator.uniform(*radii), generator.uniform(*box)
        point = domain.to_unit(center)[None]
        if domain.contains(point)[0] and domain.surface.distances(point)[0] * domain.radius > radius + gap:
            return center, radius


def scenes(setup: Setup, ranges: tuple[Any, ...], condition: str) -> Iterator[tuple[dict[str, Any], Any]]:
    generator = np.random.default_rng([SEED, len(condition)])
    for number in range(SCENES[condition]):
        center, radius = draw_ball(setup, ranges, generator)
        conductivity = CONDUCTIVITIES[number % len(CONDUCTIVITIES)]
        ball = {"shape": "ball", "center": center.tolist(), "radius": radius, "conductivity": conductivity}
        phantom = {"inclusions": [ball]}
        if condition == "imperfect rig":
            yield ball, measured(setup, phantom_from(phantom), IMPERFECT, generator)
        else:
            yield ball, simulate(phantom, setup=setup, noise=0.01, seed=number)


def judge(solver: Reconstructor, ball: dict[str, Any], frames: Any, method: str, width: float) -> list[float]:
    """Returns whether the picture is right, whether it is reliable, and the error over the width."""
    result = solver.reconstruct(*frames, method=method)
    [objects], kind = result.objects, "conductive" if ball["conductivity"] > 1 else "resistive"
    is_single = len(objects) == 1 and objects[0]["kind"] == kind
    error = np.linalg.norm(np.subtract(objects[0]["center"], ball["center"])) / width if is_single else np.nan
    return [error < 0.1, result.verdicts[0] == "reliable", error]


if __name__ == "__main__":
    print("| Body | Data | Method | Right | Right and `reliable` | Wrong yet `reliable` | Median error |")
    print("| --- " * 7 + "|")
    for body, ranges in BODIES.items():
        if sys.argv[2:] and body.__name__ not in sys.argv[2:]:
            continue
        with tempfile.TemporaryDirectory() as scratch:
            setup = load_setup(body(Path(sys.argv[1]), Path(scratch)))
        solver = Reconstructor.for_setup(setup)
        for condition, count in SCENES.items():
            if condition == "imperfect rig" and body in (column, ground):
                continue  # each scene needs a new fine model, which takes minutes for so many electrodes
            judged = [
                [judge(solver, ball, frames, method, ranges[0]) for method in METHODS]
                for ball, frames in scenes(setup, ranges, condition)
            ]
            for method, (right, reliable, errors) in zip(METHODS, np.transpose(judged, (1, 2, 0))):
                counts = (
                    f"{right.sum():.0f} of {count} | {right @ reliable:.0f} | {(1 - right) @ reliable:.0f}"
                )
                error = f"{np.nanmedian(errors):.1%}" if np.isfinite(errors).any() else ""
                print(f"| {body.__name__} | {condition} | `{method}` | {counts} | {error} |", flush=True)
