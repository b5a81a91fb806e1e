"""The reduced solve against the paper's own formulas and against values computed without a mesh."""

import numpy as np
import pytest

from eitshape import Reconstructor
from eitshape.forward.closed_forms import eccentric_disk
from eitshape.forward.noise import add_noise
from eitshape.geometry.domain import UNIT_DISK
from eitshape.geometry.mesh import as_points, disk_mesh
from eitshape.geometry.quadrature import cell_quadrature, disk_quadrature
from eitshape.inverse import zernike
from eitshape.inverse.alpha import paper_alpha
from eitshape.inverse.gradients import gradient_matrix
from eitshape.inverse.penalties import PENALTIES, penalty_matrix
from eitshape.inverse.spaces import Space
from eitshape.solving.matrices import MatrixProblem
from eitshape_workflow.estimates.theory import bump_projection
from support import REFERENCE, ROOT, distance


def literal_matrix(space, m):
    """m² rows, from the gradients in polar coordinates."""
    cells = np.arange(len(space.mesh.cells))
    z, weights = cell_quadrature(space.mesh, cells, 22)
    r, phi, gradients = np.abs(z), np.angle(z), []
    for k in range(1, m // 2 + 1):
        s, c = (r ** (k - 1) * wave(k * phi) / np.sqrt(np.pi) for wave in (np.sin, np.cos))
        gradients += [(s, c), (c, -s)]
    gradients, weighted = np.array(gradients), weights[..., None] * space.basis(cells, as_points(z))
    return np.einsum("idcq,jdcq,cqb->ijcb", gradients, gradients, weighted, optimize=True).reshape(m * m, -1)


def noisy(m):
    return add_noise(eccentric_disk(0.3 + 0.2j, 0.3, 2, m), 0.05, seed=m)


@pytest.mark.parametrize(
    ("m", "h", "degree", "penalty"),
    [
        (2, 0.3, 0, "l2"),
        (32, 0.2, 0, "l2"),
        (16, 0.1, 0, "l2"),
        *((8, 0.25, k, p) for k in (0, 1, 2) for p in PENALTIES),
    ],
)
def test_reduced_form_equals_the_literal_system(m, h, degree, penalty):
    space, data = Space(disk_mesh(h), degree), noisy(m)
    rows, matrix = literal_matrix(space, m), penalty_matrix(space, UNIT_DISK, penalty).toarray()
    expected = np.linalg.solve(rows.T @ rows + 1e-4 * matrix, rows.T @ data.ravel())
    solution = Reconstructor(MatrixProblem(space, m, penalty)).reconstruct(data, alpha=1e-4).images
    assert distance(solution.coefficients[0], expected) < 1e-8
    assert solution.misfits[0] == pytest.approx(distance(rows @ expected, data.ravel()), rel=1e-6)


def test_h1_penalty_means_the_same_at_degrees_0_and_2():
    def image(degree, length):
        solver = Reconstructor.for_disk(8, 0.05, degree=degree, penalty="h1", length=length)
        return solver.reconstruct(noisy(8), alpha=1e-2).kappa

    assert distance(image(0, 0.3), image(2, 0.3)) < 0.04
    assert distance(image(0, 0.15), image(2, 0.3)) > 0.08


@pytest.mark.parametrize("degree", [0, 1, 2])
def test_h1_penalty_integrates_the_squared_gradient(degree):
    space = Space(disk_mesh(0.04), degree)
    cells = np.arange(len(space.mesh.cells))
    z, weights = cell_quadrature(space.mesh, cells, 5)
    coefficients = (
        np.einsum("cq,cqb->cb", weights * (2 * z.real + z.imag), space.basis(cells, as_points(z))).ravel()
        / space.mass
    )
    energy = coefficients @ (gradient_matrix(space) @ coefficients)
    assert energy == pytest.approx(
        5 * np.pi, rel=1e-9 if degree else 5e-3
    )  # curved cells move their centroids


def test_kappa_r_matches_the_reference(solver):
    case, data = (
        REFERENCE["eccentric_disk"],
        np.loadtxt(ROOT / "tests/reference/eccentric_disk_V.csv", delimiter=","),
    )
    z, values = (
        np.array(part) for part in zip(*((p["x"] + 1j * p["y"], p["value"]) for p in case["kappa_r"]))
    )
    exact = zernike.regularised(data, case["alpha"])
    np.testing.assert_allclose(zernike.evaluate(exact, as_points(z)), values, atol=1e-7)
    assert np.linalg.norm(exact) == pytest.approx(case["kappa_r_l2_norm"], rel=1e-7)
    result = solver.reconstruct(data, alpha=case["alpha"])
    centers = result.points[result.cells].mean(axis=1) @ [1, 1j]
    inner = np.abs(centers) < 0.9
    assert distance(result.kappa[0, inner], zernike.evaluate(exact, as_points(centers[inner]))) < 2e-3


def test_alpha_rule_and_spectrum_match_the_reference():
    for case in REFERENCE["alpha_paper"]:
        assert paper_alpha(case["m"], case["noise"]) == pytest.approx(case["alpha"], rel=1e-4)
    for case in REFERENCE["gram_spectrum"]:
        values = zernike.eigenvalues(case["m"])
        assert len(values) == case["count"]
        np.testing.assert_allclose(values[[0, -1]], [case["largest"], case["smallest"]], rtol=1e-5)


def test_zernike_basis_is_orthonormal_at_m_256():
    z, weights = disk_quadrature(0, 1, 510)
    coefficients = np.random.default_rng(0).normal(size=128**2)
    assert weights @ zernike.evaluate(coefficients, as_points(z)) ** 2 == pytest.approx(
        coefficients @ coefficients, rel=1e-9
    )


def test_kappa_r_settles_as_m_grows():
    low, high = (zernike.regularised(zernike.linear_data_of(bump_projection(0, m)), 1e-3) for m in (128, 256))
    assert distance(zernike.truncated(high, 128), low) < 0.02


def test_iterations_reach_their_minimisers():
    solver, data = Reconstructor.for_disk(16, 0.08), noisy(16)
    direct, iterated, unsquared = (
        solver.reconstruct(data, alpha=1e-3, method=m) for m in ("direct", "iterative", "unsquared")
    )
    assert distance(iterated.kappa, direct.kappa) < 1e-6
    assert direct.iterations[0] == 0 < iterated.iterations[0]
    norm = np.sqrt(unsquared.kappa[0] ** 2 @ disk_mesh(0.08).volumes)
    assert distance(unsquared.kappa, solver.reconstruct(data, alpha=1e-3 / (2 * norm)).kappa) < 1e-5
