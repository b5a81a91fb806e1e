"""Faint objects, the scores of detection, and GREIT's figures of merit."""

import numpy as np
import pytest
import scipy

from eitshape import InputError, Reconstructor, simulate
from eitshape.forward.closed_forms import eccentric_disk
from eitshape.geometry.mesh import disk_mesh
from eitshape.geometry.outlines import circle
from eitshape.inverse.spaces import Space
from eitshape.shapes.detection import detection_scores, whole_objects
from eitshape.shapes.greit import FIGURES_OF_MERIT
from eitshape.shapes.half_peak import topology_of
from eitshape.shapes.scan import Scan
from eitshape.shapes.shape import Shape
from eitshape.solving.matrices import MatrixProblem

M = 16


@pytest.fixture(scope="module")
def solver():
    return Reconstructor.for_disk(M, 0.05)


@pytest.fixture(scope="module")
def faint():
    """The centres and signs of small disks, and their V at a signal of 7 times the noise."""
    generator, disks, frames = np.random.default_rng(7), [], []
    for _ in range(150):
        center = generator.uniform(0, 0.8) * np.exp(2j * np.pi * generator.random())
        conductivity = generator.choice([0.5, 2])
        exact = eccentric_disk(center, generator.uniform(0.02, 0.1), conductivity, M)
        disks.append((center, "conductive" if conductivity > 1 else "resistive"))
        frames.append(exact + generator.normal(0, np.linalg.norm(exact) / 7, exact.shape))
    return disks, np.array(frames)


def share_found(result, disks):
    return np.mean(
        [
            any(item["kind"] == kind and abs(complex(*item["center"]) - center) < 0.15 for item in objects)
            for (center, kind), objects in zip(disks, result.objects)
        ]
    )


def test_most_small_disks_are_found_at_seven_times_the_noise_and_none_is_called_reliable(solver, faint):
    disks, frames = faint
    result = solver.reconstruct(frames)
    assert share_found(result, disks) > 0.6
    assert set(result.verdicts) == {"doubtful"}
    covered = [
        abs(complex(*objects[0]["center"]) - center) <= objects[0]["center_error"]
        for (center, _), objects in zip(disks, result.objects)
        if objects
    ]
    assert np.mean(covered) > 0.75


def test_a_method_gets_no_faint_object_that_its_image_does_not_show(solver, faint):
    result = solver.reconstruct(faint[1][:20], method=lambda data, solver: np.zeros(len(solver.volumes)))
    assert not any(result.objects)


def test_a_stated_sign_holds_for_faint_objects(solver, faint):
    result = solver.reconstruct(faint[1][:20], sign="resistive")
    assert {item["kind"] for objects in result.objects for item in objects} == {"resistive"}


@pytest.mark.parametrize("symmetrised", [False, True])
@pytest.mark.parametrize("domain", [None, {"arc": [0, 0.5]}])
def test_false_alarms_stay_below_two_per_cent(domain, symmetrised):
    noise = np.random.default_rng(0).normal(0, 1e-4, (1000, 8, 8))
    frames = (noise + noise.swapaxes(1, 2)) / 2 if symmetrised else noise
    result = Reconstructor.for_domain(domain, 8, 0.1).reconstruct(frames)
    assert np.mean(list(map(bool, result.objects))) < 0.02
    assert "reliable" not in result.verdicts


def test_a_faint_ball_is_found():
    phantom = {"inclusions": [{"shape": "ball", "center": [0.5, 0, 0.2], "radius": 0.15, "conductivity": 2}]}
    exact = simulate(phantom, 15)
    frames = exact + np.random.default_rng(0).normal(0, np.linalg.norm(exact) / 9, (10, 15, 15))
    scores = Reconstructor.for_ball(15, 0.2).reconstruct(frames).score(phantom)
    assert np.mean([row["detected"] for row in scores]) >= 0.5


def disks(*items):
    return [Shape(circle(center, 0.05), kappa) for center, kappa in items]


@pytest.mark.parametrize(
    ("found", "true", "expected"),
    [
        ([(0.14, 1)], [(0, 1)], (1, 0, 1)),
        ([(0.16, 1)], [(0, 1)], (0, 1, 0)),
        ([(0, -1)], [(0, 1)], (0, 1, 0)),
        ([(0, 1)], [(-0.1, 1), (0.1, 1)], (0.5, 0, 0)),
        ([(-0.1, 1), (0.1, 1)], [(0, 1)], (1, 1, 0)),
        ([(0.01, 1), (-0.12, 1)], [(0, 1), (0.15, 1)], (1, 0, 1)),  # pairing the nearest first would fail
        ([], [(0, 1)], (0, 0, 0)),
        ([], [], (np.nan, 0, 1)),
        ([(0, 1)], [], (np.nan, 1, 0)),
    ],
)
def test_objects_are_paired_one_to_one_with_their_kind(found, true, expected):
    np.testing.assert_array_equal(list(detection_scores(disks(*found), disks(*true)).values()), expected)


def test_parts_of_one_kind_that_touch_are_one_object():
    first, second = circle(0, 0.2), circle(0.2, 0.2)
    assert len(whole_objects([Shape(first - second, 1), Shape(second, 0.5)])) == 1
    assert len(whole_objects([Shape(first - second, 1), Shape(second, -0.5)])) == 2


@pytest.mark.parametrize("sign", [1, -1])
def test_the_figures_of_merit_of_a_square_with_a_side_lobe(sign):
    solver, side = Reconstructor.for_disk(2, 0.01), 0.4
    x, y = solver.centers.T
    square = (abs(x - 0.3) < side / 2) & (abs(y) < side / 2)
    kappa = sign * (square - 0.2 * (np.hypot(x + 0.4, y) < 0.1))
    target = {"shape": "disk", "center": [0, 0.5], "radius": 0.1, "conductivity": 3.0**sign}  # κ* = ±1
    [scores] = solver.result(kappa).score({"inclusions": [target]}, *FIGURES_OF_MERIT)
    radius, lobe = side / np.sqrt(np.pi), 0.2 * np.pi * 0.1**2
    angle = 2 * np.arccos(side / 2 / radius)
    corners = 2 * radius**2 * (angle - np.sin(angle))  # as large as the four segments of the disk outside it
    expected = {
        "amplitude_response": (side**2 - lobe) / (np.pi * 0.1**2),
        "position_error": 0.5 - 0.3,
        "blur": radius,
        "shape_deformation": corners / side**2,
        "ringing": lobe / (side**2 - corners),
    }
    assert {name: scores[name] for name in expected} == pytest.approx(expected, rel=0.03)


def test_the_figures_of_merit_are_for_one_target(solver):
    result = solver.reconstruct(simulate("two_circles", M, forward="integral"))
    assert np.isnan(result.score("two_circles", "blur")[0]["blur"])
    with pytest.raises(InputError, match="one of amplitude_response"):
        result.score("two_circles", "blurr")


@pytest.mark.parametrize("seed", range(30))
def test_parts_and_holes_are_those_that_flood_filling_counts(seed):
    generator = np.random.default_rng(seed)
    field = scipy.ndimage.gaussian_filter(generator.normal(size=(40, 50)), generator.uniform(0, 3))
    labels = np.digitize(field, np.quantile(field, np.sort(generator.random(2))))
    masks = [np.pad(labels == kind, 1) for kind in (1, 2)]
    parts = sum(scipy.ndimage.label(mask)[1] for mask in masks)
    holes = sum(scipy.ndimage.label(~mask, np.ones((3, 3)))[1] - 1 for mask in masks)
    assert topology_of(labels) == (parts, holes)


def test_the_scan_does_not_depend_on_how_rounding_has_turned_the_eigenvectors():
    problem = MatrixProblem(Space(disk_mesh(0.1)), 8)
    to_spectrum, entries = problem.solver.to_spectrum(problem.visible), 8 * 9 // 2
    generator = np.random.default_rng(3)
    turn = scipy.stats.ortho_group.rvs(len(to_spectrum), random_state=generator)
    turned = Scan(problem.lattice, problem.responses @ turn.T, turn @ to_spectrum, entries)
    noise = generator.standard_normal((20_000, entries))
    spectra, energies = noise[:, : len(to_spectrum)], (noise**2).sum(axis=1)
    alarms = problem.scan.detects(spectra, energies)
    assert 0.002 < alarms.mean() < 0.01
    assert np.array_equal(turned.detects(spectra @ turn.T, energies), alarms)


def test_frames_of_every_kind_get_the_same_objects_in_a_stack_as_alone(solver, faint):
    plain = [simulate(shape, M, "1%", seed) for shape in ("circle", "two_circles") for seed in range(14)]
    noise = np.random.default_rng(0).standard_normal((M, M))
    frames = np.array([noise, *plain[:20], np.zeros((M, M)), *faint[1][:4], *plain[20:]])
    stack = solver.reconstruct(frames)
    for place, frame in enumerate(frames):
        alone = solver.reconstruct(frame)
        assert stack.reasons[place] == alone.reasons[0]
        areas = [[item["area"] for item in objects] for objects in (stack.objects[place], alone.objects[0])]
        assert areas[0] == pytest.approx(areas[1], rel=1e-5)
