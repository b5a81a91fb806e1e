"""One weighting for a whole recording."""

from pathlib import Path

import numpy as np
import pytest

from eitshape import Reconstructor, load_result
from eitshape.cli.main import main
from eitshape.common import mapped
from eitshape.geometry.phantom import Phantom
from eitshape_lab.benchmark.conditions import CONDITIONS, measured
from eitshape_lab.electrodes.layouts import usual_layout
from eitshape_lab.electrodes.setup import Setup
from support import assert_objects, disks, matrix_of

SETUP = Setup.even(16, "adjacent")
ROD = disks((0.4 + 0.3j, 0.2, 0.05))
NAMED = {condition.name: condition for condition in CONDITIONS}


@pytest.fixture(scope="module")
def tank():
    return Reconstructor.for_setup(SETUP, 0.06)


def frames(name, phantom=ROD):
    return measured(SETUP, phantom, NAMED[name], np.random.default_rng(0))


@pytest.mark.parametrize("name", [name for name, item in NAMED.items() if item.family == "ordinary"])
def test_the_usual_errors_are_allowed_for(tank, name):
    result = tank.reconstruct(*frames(name), method="one_step")
    assert_objects(result.objects[0], [("r", 0.4 + 0.3j)], 0.08)
    assert tank.reconstruct(*frames(name, Phantom(())), method="one_step").objects == [[]]


@pytest.mark.parametrize("name", ["loose electrode", "spikes"])
def test_other_errors_are_doubted_and_direct_is_advised(tank, name):
    result = tank.reconstruct(*frames(name), method="one_step")
    assert result.verdicts == ["doubtful"]
    assert "method direct" in str(result.reasons)


def test_a_frame_does_not_depend_on_the_others(tank):
    frame, reference = frames("1 % noise")
    lost = np.where(np.arange(len(frame)) == 7, np.nan, frame)
    together = tank.reconstruct([50 * frame, frame, reference, lost], reference, method="one_step")
    alone = tank.reconstruct(frame, reference, method="one_step")
    assert together.verdicts == ["unusable", "reliable", "reliable", "reliable"]
    np.testing.assert_allclose(together.kappa[1], alone.kappa[0], atol=1e-10)
    assert together.objects[1][0]["area"] == pytest.approx(alone.objects[0][0]["area"])


@pytest.mark.parametrize("method", ["one_step", "gauss_newton"])
def test_a_lost_value_does_not_pass_for_an_unchanged_one(tank, method):
    frame, reference = frames("none")
    lost = np.where(SETUP.avoiding((1, 2)).ravel()[usual_layout(SETUP).places], frame, np.nan)
    result = tank.reconstruct([lost, frame, lost], reference, method=method)
    never_measured = tank.reconstruct(lost, np.where(np.isnan(lost), np.nan, reference), method=method)
    np.testing.assert_allclose(result.kappa[0], result.kappa[2], atol=1e-10)
    assert np.corrcoef(result.kappa[0], never_measured.kappa[0])[0, 1] > 0.99
    assert result.verdicts[0] == "doubtful" and "electrodes 2 3," in str(result.reasons[0])


def test_it_is_one_tikhonov_solve(tank):
    """With a given α the image is linear in the change, and solves the normal equations."""
    frame, reference = frames("none")
    stack = [frame, (frame + reference) / 2]
    kappa = tank.reconstruct(stack, reference, method="one_step", alpha=1e-3).kappa
    np.testing.assert_allclose(kappa[0], 2 * kappa[1], atol=1e-9)
    shared = tank.problem.linear_maps(tank.problem.baseline(reference[None], True)).whole
    change = shared.baseline.change(frame).ravel()[shared.weighting.used]
    data = shared.noise * shared.weighting.apply(change[None])[0][0]
    matrix = shared.solver.weighting @ shared.solver.sensitivity.block
    gradient = matrix.T @ (matrix @ kappa[0] - data) + 1e-3 * (shared.solver.penalty @ kappa[0])
    assert np.linalg.norm(gradient) < 1e-8 * np.linalg.norm(matrix.T @ data)


def test_for_v_it_is_direct(solver):
    images = [solver.reconstruct(matrix_of("disk"), method=name).kappa for name in ("one_step", "direct")]
    np.testing.assert_array_equal(*images)


def test_images_alone_from_a_file_that_stays_on_disk(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    frame, reference = frames("none")
    values = np.array([reference] * 20 + [frame] * 280) * np.random.default_rng(0).normal(
        1, 0.002, (300, 208)
    )
    np.save("long.npy", values.astype(np.float32))
    Path("tank.yaml").write_text("electrodes: {count: 16}")
    line = "reconstruct long.npy --setup tank.yaml --reference-frames 1-20 --h 0.1 --frames 1-300:20"
    assert main([*line.split(), "--method", "one_step", "-o", "read"]) == 0
    monkeypatch.setattr(mapped, "LONG_FILE", 0)
    assert main([*line.split(), "--method", "one_step", "--no-objects", "-o", "mapped"]) == 0
    assert not Path("mapped/long/objects.csv").exists()
    assert "labels" not in np.load("mapped/long/result.npz")
    read, images = load_result("read/long"), load_result("mapped/long")
    np.testing.assert_allclose(images.kappa, read.kappa, atol=1e-9)
    assert [len(read.objects[-1]), len(images.objects[-1])] == [1, 0]
