"""On unusual rigs, what is `reliable` is right."""

from functools import cache

import numpy as np
import pytest

from eitshape import Reconstructor, load_setup, simulate
from eitshape.geometry.outlines import circle
from eitshape.shapes.detection import detection_scores, whole_objects
from eitshape.shapes.evidence import Evidence
from eitshape.shapes.scores import true_shapes
from eitshape.shapes.shape import Shape
from eitshape_lab.benchmark.unusual import KINDS, unusual_scenes
from eitshape_lab.tank.persistence import LEAST_WALD, Trial
from eitshape_lab.tank.problem import problem_for_setup
from support import assert_objects

RING = {"electrodes": {"count": 16}}
PLACE = 0.3 + 0.2j


def rod(center, radius, conductivity):
    return {"shape": "disk", "center": center, "radius": radius, "conductivity": conductivity}


@cache
def trial_of(*places):
    """Exact, linear data of disks of radius 0.2 and κ = 1, with errors of a thousandth of them."""
    problem = Reconstructor.for_setup(RING).problem
    baseline = problem.baseline(simulate("disk", setup=RING)[1][None], True)
    points = baseline.tank.lattice.points
    data = sum(Shape(circle(place, 0.2), 1).covers(points) for place in places) @ baseline.responses
    whitening = np.eye(len(data)) * 1000 / np.linalg.norm(data)
    evidence = Evidence(baseline.tank.lattice, baseline.responses, whitening, whitening @ data, 0 * data)
    return Trial(evidence, baseline.probes(whitening), lambda: np.ones(len(data)))


@pytest.mark.parametrize("offset", [0, 0.04, 0.07j])
def test_the_shift_is_the_distance_to_the_true_place(offset):
    found = trial_of(PLACE).persistence_of([Shape(circle(PLACE + offset, 0.2), 1)])
    assert found.shifts == pytest.approx([abs(offset)], abs=0.01)


def test_an_object_that_is_not_there_is_a_ghost_and_one_that_is_left_out_is_named():
    real, other = Shape(circle(PLACE, 0.2), 1), Shape(circle(-0.5, 0.2), 1)
    with_false = trial_of(PLACE).persistence_of([real, other])
    assert with_false.wald[1] < LEAST_WALD < with_false.wald[0]
    assert with_false.is_ghost.tolist() == [False, True]
    with_missing = trial_of(PLACE, -0.5).persistence_of([real])
    assert np.linalg.norm(with_missing.rest.place - [-0.5, 0]) < 0.1
    assert "do not explain" in str(list(with_missing.doubts(0.15)))
    assert list(trial_of(PLACE, -0.5).persistence_of([real, other]).doubts(0.15)) == []


@pytest.mark.parametrize("seed", range(3))
def test_no_false_object_is_reliable_before_dropped_electrodes(seed):
    ellipse = {
        "shape": "ellipse",
        "center": [-0.054, 0.002],
        "semi_axes": [0.022, 0.011],
        "conductivity": 1000,
    }
    frames = simulate(
        {"inclusions": [rod([0.03, 0.016], 0.024, 1000), ellipse]}, setup="ktc2023", noise=0.01, seed=seed
    )
    setup = {"preset": "ktc2023", "electrodes": {"drop": list(range(1, 9))}}
    result = Reconstructor.for_setup(setup).reconstruct(*frames)
    assert_objects(result.objects[0], [("c", 0.26 + 0.14j), ("c", -0.47 + 0.02j)], 0.15, radius=0.115)


@pytest.mark.slow
def test_two_belts_show_two_lungs_and_nothing_else():
    setup = {
        "domain": {"radius": 14, "height": 30},
        "electrodes": {"count": 16, "z": [18, 12], "width": 1.5, "height": 1.5},
    }
    lung = {"shape": "ellipsoid", "semi_axes": [4.5, 8, 10], "conductivity": 0.8}
    lungs = [lung | {"center": [x, 0, 19]} for x in (6.5, -6.5)]
    result = Reconstructor.for_setup(setup).reconstruct(
        *simulate({"inclusions": lungs}, setup=setup, noise=0.05)
    )
    assert [item["kind"] for item in result.objects[0]] == ["resistive"] * 2
    assert sorted(item["center"][0] for item in result.objects[0]) == pytest.approx([-6.5, 6.5], abs=1)


@pytest.mark.parametrize("alpha", ["auto", 1e-5])
def test_a_rod_that_the_image_shows_is_listed_or_doubted(alpha):
    setup = {"electrodes": {"count": 8}, "protocol": {"drive": "trigonometric"}}
    solver = Reconstructor(problem_for_setup(load_setup(setup), 0.05, "l2"))
    for seed in range(4):
        frames = simulate({"inclusions": [rod([0.15, 0.5], 0.2, 2)]}, setup=setup, noise=0.001, seed=seed)
        assert_objects(solver.reconstruct(*frames, alpha=alpha).objects[0], [("c", 0.15 + 0.5j)], 0.15)


@pytest.mark.parametrize("method", ["direct", "one_step"])
def test_a_change_that_is_left_off_the_list_is_a_doubt(method, monkeypatch):
    """Whatever makes the search drop an object, the frame is not blank and reliable."""
    monkeypatch.setattr("eitshape.shapes.segmentation.plausible", lambda *_: [])
    monkeypatch.setattr("eitshape.shapes.doubts.of_fit", lambda *_: [])
    frames = simulate({"inclusions": [rod([0.5, 0], 0.15, 2)]}, setup=RING, noise=0.01)
    result = Reconstructor.for_setup(RING).reconstruct(*frames, method=method)
    assert result.objects == [[]] and result.verdicts == ["doubtful"]
    assert "There is a change near (0.4" in result.reasons[0][0] or "near (0.5" in result.reasons[0][0]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("kind", "count"), [("gap", 40), ("lost values", 20), ("two frequencies", 40), ("two belts", 6)]
)
def test_held_out_scenes_are_right_or_doubted(kind, count):
    solvers, is_right, is_reliable = {}, [], []
    for seed in range(1, 2 * count, 2):
        entry = list(unusual_scenes(seed))[list(KINDS).index(kind)]
        scene = entry.load()
        if entry.rig_name not in solvers:
            solvers[entry.rig_name] = Reconstructor.for_setup(scene.setup)
        [outcome] = solvers[entry.rig_name].reconstruct(*scene.frames, **scene.options).outcomes
        is_right.append(
            detection_scores(outcome.shapes, whole_objects(true_shapes(scene.truth)))["right"] == 1
        )
        is_reliable.append(outcome.verdict == "reliable")
    assert np.sum(np.array(is_reliable) & ~np.array(is_right)) <= count // 40
    assert np.mean(is_right) > 0.7 and np.mean(is_reliable) > 0.3
