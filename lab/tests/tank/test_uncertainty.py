"""Ranges that hold, probabilities, and no detail that is not there."""

import numpy as np
import pytest
import shapely

from eitshape import Reconstructor
from eitshape.cli.main import main
from eitshape.forward.noise import add_noise
from eitshape.geometry.phantom import Inclusion, Phantom, ellipse
from eitshape.io.descriptions.phantoms import phantom_from
from eitshape.shapes.refinement.templates import nearest_of_form
from eitshape.shapes.scores import true_shapes
from eitshape.shapes.shape import labels_of
from eitshape_lab.benchmark.conditions import Condition, measured
from eitshape_lab.benchmark.rigs import Trial
from eitshape_lab.electrodes.setup import Setup
from support import assert_objects, disks, matrix_of

SETUP = Setup.even(16, "adjacent")


@pytest.fixture(scope="module")
def tank():
    return Reconstructor.for_setup(SETUP)


def frames(phantom, setup=SETUP, seed=0, **errors):
    return measured(setup, phantom, Condition("", "", **errors), np.random.default_rng(seed))


@pytest.mark.parametrize("method", ["direct", "bounded", "refined"])
def test_areas_follow_the_truth_and_their_ranges_hold_it(tank, method):
    for radius in (0.05, 0.1, 0.15, 0.2):
        data = frames(disks((0.3 + 0.2j, radius, 0.01)), noise=0.002)
        [[item]] = tank.reconstruct(*data, method=method).objects
        (low, high), area = item["area_range"], np.pi * radius**2
        assert low <= area <= high < 2 * area + 0.05
        # An insulator is as small as an object with its data can be, so it is near the lower end.
        assert low > area / 2 if radius == 0.05 else item["area"] == pytest.approx(area, rel=0.5)
        assert abs(complex(*item["center"]) - (0.3 + 0.2j)) < item["center_error"] < 0.06


def test_errors_grow_with_the_noise_of_the_matrix():
    matrices = [add_noise(matrix_of("disk"), level, 0) for level in (0.001, 0.1)]
    [quiet], [noisy] = Reconstructor.for_disk().reconstruct(matrices).objects
    area = phantom_from("disk").inclusions[0].region.area
    assert quiet["center_error"] < noisy["center_error"]
    assert noisy["area_range"][0] < quiet["area_range"][0] < area < quiet["area_range"][1]


@pytest.mark.parametrize("errors", [{"noise": 0.01}, {"misplaced": 1.5}, {"strain": 0.03}])
def test_an_ellipse_comes_out_convex(tank, errors):
    phantom = Phantom((Inclusion(ellipse(0.4 - 0.2j, (0.28, 0.17), 30), 0.1),))
    [[item]] = tank.reconstruct(*frames(phantom, **errors), method="refined").objects
    region = shapely.Polygon(item["outline"])
    assert region.area > 0.99 * region.convex_hull.area


def test_a_disk_comes_out_round_and_the_loop_and_the_arch_stay_open():
    matrices = [add_noise(matrix_of(name), 0.01, 0) for name in ("disk", "loop", "arch")]
    [disk], [loop], [arch] = Reconstructor.for_disk().reconstruct(matrices, method="refined").objects
    assert np.ptp(np.linalg.norm(np.subtract(disk["outline"], disk["center"]), axis=1)) < 1e-3
    assert len(loop["holes"]) == 1
    assert arch["area"] < 0.7 * shapely.Polygon(arch["outline"]).convex_hull.area
    assert disk["conductivity"] == pytest.approx(2, rel=0.05)
    assert disk["conductivity_bound"] is None


def test_a_form_recovers_an_outline_of_that_form():
    for form, region in (
        ("ellipse", ellipse(0.2j, (0.3, 0.1), 40)),
        ("parallelogram", shapely.box(0, 0, 0.5, 0.2)),
    ):
        assert nearest_of_form(region, form).symmetric_difference(region).area < 0.01 * region.area


@pytest.mark.slow
def test_probabilities_beat_the_labels_on_ordinary_rigs():
    trials = [t for t in map(Trial.drawn, range(1, 80, 2)) if t.family == "ordinary" and t.rig[0] == 16]
    kinds, scores = np.reshape([1, 2], (2, 1, 1)), np.zeros(2)
    for trial in trials[:5]:
        result = Reconstructor.for_setup(trial.setup).reconstruct(*trial.frames(), method="refined")
        truth = labels_of(true_shapes(trial.phantom)) == kinds
        scores += (
            np.sum((result.probability[0] / 100 - truth) ** 2),
            np.sum((result.labels == kinds) != truth),
        )
    assert scores[0] < scores[1]


def test_metal_gets_a_bound(tank):
    phantom = disks((0.45, 0.2, 1e4), (-0.3 + 0.3j, 0.22, 1e-4))
    result = tank.reconstruct(*frames(phantom, noise=0.01), method="refined")
    assert (result.probability.shape, result.probability.dtype) == ((1, 2, 256, 256), np.uint8)
    assert result.probability.sum(axis=1).max() == 100
    bounds = {item["conductivity_bound"]: item["conductivity"] for item in result.objects[0]}
    assert 3 < bounds["lower"] < 100
    assert 3 < 1 / bounds["upper"] < 100


def test_a_small_conductor_between_two_resistors():
    setup = Setup.even(32, "adjacent")
    phantom = disks((-0.45, 0.25, 0.01), (0.45, 0.25, 0.01), (0.05j, 0.11, 50))
    result = Reconstructor.for_setup(setup).reconstruct(*frames(phantom, setup), method="refined")
    assert_objects(result.objects[0], [("r", -0.45), ("r", 0.45), ("c", 0.05j)], 0.05)


def test_the_command_prints_errors_and_stores_probabilities(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    np.save("V.npy", add_noise(matrix_of("disk"), 0.01, 0))
    assert main(["reconstruct", "V.npy", "--method", "refined", "--strict", "-o", "out"]) == 0
    assert ") ± 0.00" in capsys.readouterr().out
    assert np.load("out/V/result.npz")["probability"].shape == (1, 2, 256, 256)


def test_a_wide_loop_keeps_its_hole_with_few_electrodes():
    setup = Setup.even(12, "adjacent")
    result = Reconstructor.for_setup(setup, 0.1).reconstruct(*frames(phantom_from("loop"), setup, noise=1e-4))
    assert [len(item["holes"]) for item in result.objects[0]] == [1]
