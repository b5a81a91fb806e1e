"""Each step of the repaired estimate, and the mesh-free problem that it is measured on."""

import numpy as np
import pytest

from eitshape import MeshFree, Reconstructor, simulate
from eitshape_workflow.estimates.stability import Estimate
from support import distance

M = 12


@pytest.fixture(scope="module")
def problem():
    return MeshFree(M)


@pytest.fixture(scope="module")
def matrix(problem):
    """S, from coefficients to the flattened V."""
    return np.array([problem.data(row).ravel() for row in np.eye(M * M // 4)]).T


def test_the_mesh_free_problem_agrees_with_the_finite_elements(problem, matrix):
    data, solver = simulate("disk", M, linear=True), Reconstructor.for_disk(M, 0.05)
    assert distance(problem.data(problem.project("disk")), data) < 1e-3
    exact = problem.evaluate(problem.solve(data, 1e-3), solver.centers)
    assert distance(solver.reconstruct(data, alpha=1e-3).kappa[0], exact) < 0.01
    np.testing.assert_allclose(problem.eigenvalues, np.linalg.svd(matrix)[1] ** 2, rtol=1e-6)


def test_a_polynomial_lies_in_the_range_of_the_adjoint(problem, matrix):
    estimate = Estimate(problem.project("disk"), 1.0)
    for degree in range(M // 2):
        truncated, source = estimate.source(degree)
        least = np.linalg.lstsq(matrix.T, truncated)[0]
        assert np.linalg.norm(source) == pytest.approx(np.linalg.norm(least), rel=1e-6)


@pytest.mark.parametrize("alpha", [1e-2, 1e-5, 1e-8])
def test_any_noise_is_within_the_worst_and_that_within_the_bound(problem, alpha):
    generator = np.random.default_rng(0)
    for decay in (0, 0.3):
        kappa = generator.normal(size=M * M // 4) * np.exp(-decay * np.arange(M * M // 4))
        estimate, noise = Estimate(kappa, np.linalg.norm(kappa)), generator.normal(0, 1e-4, (M, M))
        error = np.linalg.norm(problem.solve(problem.data(kappa) + noise, alpha) - kappa)
        size = np.linalg.norm(noise)
        assert error <= estimate.worst_error(alpha, size) <= estimate.bound(alpha, size)
