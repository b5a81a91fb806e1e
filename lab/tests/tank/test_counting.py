"""Neighbours are counted at the resolution that each object states."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from eitshape import Reconstructor, simulate
from eitshape.shapes.segmentation import find_objects
from eitshape.solving.settings import Settings
from eitshape_lab.benchmark.conditions import measured
from eitshape_lab.benchmark.mismatches import QUIET_RIG, quiet_scenes
from eitshape_lab.electrodes.setup import Setup
from eitshape_lab.released.benchmark import judged
from support import disks, matrix_of

SETUP = Setup.even(16, "adjacent")


def quiet(*rods, noise=QUIET_RIG.noise):
    return measured(SETUP, disks(*rods), replace(QUIET_RIG, noise=noise), np.random.default_rng(0))


@pytest.mark.slow
def test_rows_and_triangles_on_quiet_rigs():
    rows = pd.DataFrame(
        judged((("kinds", scene) for seed in (1, 3) for scene in quiet_scenes(seed)), ["direct", "refined"])
    )
    rows = rows.drop_duplicates(["method", "seed", "condition", "electrodes", "repeat"])
    right = rows.groupby(["method", "condition"]).right.sum()
    assert right["direct", "row"] >= 10 and right["refined", "triangle"] >= 4
    assert (~rows.right & (rows.verdict == "reliable") & rows.resolved).sum() <= 1
    assert rows.resolution.median() <= 0.4


def test_a_deep_rod_between_two_others_is_found_and_is_resolved_least():
    tank, row = Reconstructor.for_setup(SETUP), [(y * 1j - 0.1, 0.15, 0.2) for y in (-0.62, 0, 0.62)]
    objects = sorted(tank.reconstruct(*quiet(*row)).objects[0], key=lambda item: item["center"][1])
    low, middle, high = (item["resolution"] for item in objects)
    assert middle > max(low, high)
    assert tank.reconstruct(*quiet(row[0], noise=0.01)).objects[0][0]["resolution"] > 0.8 * low


def test_the_resolution_is_coarser_at_a_larger_alpha(solver):
    fine, coarse = (
        solver.reconstruct(matrix_of("disk"), alpha=alpha).objects[0][0] for alpha in (1e-6, 1e-3)
    )
    assert coarse["resolution"] > 1.3 * fine["resolution"]


def test_a_faint_change_that_is_not_listed_is_a_reason_for_doubt():
    problem = Reconstructor.for_setup(SETUP).problem
    [frame] = problem.observe(problem.series(*quiet((0.6, 0.15, 0.1)), Settings()), Settings())
    kappa = frame.solve(Settings()).coefficients[0]
    blot = 0.15 * kappa.min() * (np.linalg.norm(problem.space.mesh.centroids + [0.2, 0], axis=1) < 0.3)
    images = map(problem.lattice.sample, (kappa, kappa + blot))
    clean, blotted = (find_objects(image, frame._evidence, 0, True) for image in images)
    assert len(clean.shapes) == len(blotted.shapes) == 1
    assert not clean.reasons
    assert "not listed" in str(blotted.reasons)


def test_refined_parts_a_triangle_that_a_linear_image_joins():
    setup = {"electrodes": {"count": 32, "width": 0.06}, "protocol": {"drive": "skip-3"}}
    places = [[-0.5, 0], [-0.1, 0.23], [-0.1, -0.23]]
    rods = [{"shape": "disk", "center": place, "radius": 0.16, "conductivity": 0.2} for place in places]
    tank, frames = Reconstructor.for_setup(setup), simulate({"inclusions": rods}, noise=0.003, setup=setup)
    [joined] = tank.reconstruct(*frames, method="one_step").objects[0]
    assert joined["resolution"] > 0.14  # the gap
    assert len(tank.reconstruct(*frames, method="refined").objects[0]) == 3
