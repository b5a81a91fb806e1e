import numpy as np
import pytest
from scipy.optimize import lsq_linear

from eitshape import InputError, Reconstructor
from eitshape.forward.continuum import simulate_matrix
from eitshape.forward.noise import add_noise
from eitshape.geometry.mesh import disk_mesh
from eitshape.inverse.bounded import solve_in_box
from eitshape.inverse.spaces import Space
from eitshape.io.descriptions.phantoms import phantom_from
from eitshape.shapes.scores import Truth
from eitshape_workflow.examples import SEVEN_SHAPES
from support import assert_objects, disks, distance, matrix_of, mean_dice


def draws(shape, noise, count, model="gaussian"):
    return np.array([add_noise(matrix_of(shape), noise, 100 + seed, model) for seed in range(count)])


@pytest.mark.parametrize(
    ("method", "seeds", "least"), [("direct", 10, 0.86), ("bounded", 3, 0.94), ("refined", 1, 0.96)]
)
def test_dice_on_the_seven_shapes(solver, method, seeds, least):
    results = {shape: solver.reconstruct(draws(shape, 0.01, seeds), method=method) for shape in SEVEN_SHAPES}
    assert np.mean([mean_dice(result, phantom_from(shape)) for shape, result in results.items()]) >= least
    assert all([len(item["holes"]) for item in objects] == [1] for objects in results["loop"].objects)
    assert all(len(objects) == 2 for objects in results["two_circles"].objects)
    if method == "refined":
        assert results["square"].objects[0][0]["conductivity"] == pytest.approx(2, rel=0.1)


@pytest.mark.parametrize(
    ("noise", "model", "most"),
    [(0.05, "gaussian", 1.1), (0.001, "gaussian", 1.1), (0.01, "relative", 1.15), (0, "gaussian", 1.15)],
)
def test_auto_is_near_the_best_alpha(solver, noise, model, most):
    auto = best = 0
    for shape in SEVEN_SHAPES:
        truth, frames = Truth(phantom_from(shape), Space(disk_mesh(0.02))), draws(shape, noise, 3, model)
        auto += truth.l2_error(solver.reconstruct(frames).kappa).sum()
        errors = [truth.l2_error(solver.reconstruct(frames, alpha=a).kappa) for a in np.logspace(-12, -3, 19)]
        best += np.min(errors, axis=0).sum()
    assert auto < most * best


@pytest.mark.parametrize("method", ["direct", "bounded", "refined"])
def test_noise_and_zeros_hold_no_object(solver, method):
    frames = np.random.default_rng(0).normal(size=(100 if method == "direct" else 3, 32, 32))
    frames[0] = 0
    result = solver.reconstruct(frames, method=method)
    assert not result.labels.any()
    assert np.isfinite(result.kappa).all()


def test_a_stack_equals_its_frames_and_scaling_only_scales(solver):
    frames = np.array([draws("arch", 0.01, 1)[0], draws("loop", 0.05, 1)[0]])
    stack, alone, scaled = (
        solver.reconstruct(frames),
        solver.reconstruct(frames[1]),
        solver.reconstruct(-0.5 * frames),
    )
    assert distance(stack.kappa[1], alone.kappa[0]) < 1e-10
    assert distance(scaled.kappa, -0.5 * stack.kappa) < 1e-10
    assert [[item["kind"] for item in objects] for objects in scaled.objects] == [["resistive"]] * 2


def test_discrepancy_leaves_the_noise(solver):
    assert solver.reconstruct(draws("disk", 0.05, 1), alpha="discrepancy", noise=0.05).misfit[
        0
    ] == pytest.approx(0.05, rel=0.06)


def test_paper_rule_without_noise_falls_back_and_says_so(solver):
    result = solver.reconstruct(matrix_of("disk"), alpha="paper", noise=0)
    assert result.alpha[0] == solver.reconstruct(matrix_of("disk")).alpha[0]
    assert "auto" in result.warnings[0]


@pytest.mark.parametrize("method", ["direct", "bounded", "refined"])
def test_both_kinds_at_once(solver, method):
    data = add_noise(simulate_matrix(disks((0.4 + 0.2j, 0.2, 4), (-0.4 - 0.3j, 0.25, 0.2)), 32), 0.01, 0)
    assert_objects(
        solver.reconstruct(data, method=method).objects[0], [("c", 0.4 + 0.2j), ("r", -0.4 - 0.3j)], 0.06
    )


def test_bounds_hold_and_follow_the_stated_sign(solver):
    kappa = solver.reconstruct(3 * draws("disk", 0.01, 1), method="bounded").kappa
    assert kappa.min() == 0
    assert kappa.max() == 2
    assert solver.reconstruct(draws("disk", 0.01, 1), method="bounded", sign="resistive").kappa.max() <= 0


def test_dual_newton_equals_a_general_bounded_solver():
    generator = np.random.default_rng(0)
    matrix, data, masses = (
        generator.normal(size=(8, 40)),
        5 * generator.normal(size=8),
        generator.uniform(1, 2, 40),
    )
    stacked = np.vstack([matrix, np.diag(np.sqrt(0.1 * masses))])
    expected = lsq_linear(stacked, np.append(data, np.zeros(40)), (0, 0.4), "bvls", tol=1e-14).x
    assert (
        distance(solve_in_box(matrix, data, masses, 0.1, np.zeros(40), np.full(40, 0.4))[0], expected) < 1e-7
    )


@pytest.mark.parametrize(
    ("data", "options", "cause"),
    [
        (np.ones((4, 6)), {}, "32 × 32"),
        (np.full((32, 32), np.inf), {}, "finite"),
        ([["a"]], {}, "numbers"),
        (np.eye(32), {"alpha": 0}, "above 0"),
        (np.eye(32), {"alpha": "paper"}, "noise level"),
        (np.eye(32), {"method": "dirct"}, "Did you mean 'direct'"),
        (np.eye(32), {"reference": np.eye(32)}, "needs a setup"),
    ],
)
def test_bad_arguments_name_their_cause(solver, data, options, cause):
    with pytest.raises(InputError, match=cause):
        solver.reconstruct(data, **options)


@pytest.mark.parametrize(
    "options", [{"m": 31}, {"m": 10**6}, {"h": 0}, {"h": 1e-5}, {"m": 256, "h": 0.002}, {"degree": 3}]
)
def test_limits_refuse_at_once(options):
    with pytest.raises(InputError):
        Reconstructor.for_disk(**options)


@pytest.mark.parametrize("m", [4, 8, 12])
def test_few_currents_still_show_an_object_and_noise_hardly_any(m):
    solver = Reconstructor.for_disk(m, 0.06)
    assert_objects(
        solver.reconstruct(add_noise(matrix_of("disk")[:m, :m], 0.01, 0)).objects[0], [("c", 0.3 + 0.3j)], 0.2
    )
    of_noise = solver.reconstruct(np.random.default_rng(m).normal(size=(600, m, m)))
    assert np.mean(list(map(bool, of_noise.objects))) <= 0.02  # the scan for faint objects has false alarms
    assert set(of_noise.verdicts) == {"doubtful"}


def test_each_frame_of_a_stack_is_checked(solver):
    data = matrix_of("disk")
    for stack in ([data, 1000 * data], [1000 * data, data]):
        assert solver.reconstruct(stack).warnings


def test_a_result_does_not_change_with_its_arrays(solver):
    result = solver.reconstruct(matrix_of("disk"))
    result.kappa += 1
    assert len(result.objects[0]) == 1
