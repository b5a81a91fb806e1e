"""A user's method, the Cayley transform and the rivals."""

import matplotlib.pyplot as plt
import numpy as np
import pytest
from scipy.optimize import lsq_linear
from scipy.special import j0, j1

from eitshape import InputError, Reconstructor, simulate
from eitshape.api.methods import RIVALS
from eitshape.forward.closed_forms import concentric_layers, eccentric_disk
from eitshape.forward.continuum import simulate_matrix
from eitshape.forward.noise import add_noise
from eitshape.inverse.cayley import cayley
from eitshape.rivals.dbar import scattering_transform
from eitshape.rivals.monotonicity import _projected_gradients, bounds
from support import assert_survives_a_file_and_a_pickle, disks, distance


def tsvd(data, solver, rank=40):
    u, s, vt = np.linalg.svd(solver.sensitivity, full_matrices=False)
    return vt[:rank].T @ (u[:, :rank].T @ data.ravel() / s[:rank])


@pytest.fixture(scope="module")
def small():
    return Reconstructor.for_disk(16, 0.04)


def test_the_sensitivity_is_the_integral_of_the_gradients(small):
    kappa = np.exp(-20 * ((small.centers - [0.3, 0.1]) ** 2).sum(axis=1))
    gradients = small.gradients(small.centers)
    expected = np.einsum("icd,jcd,c->ij", gradients, gradients, kappa * small.volumes)
    assert distance(small.sensitivity @ kappa, expected.ravel()) < 1e-3
    x, y = small.centers.T  # the third current is sin 2θ/√π, whose potential is xy/√π
    np.testing.assert_allclose(gradients[2], np.column_stack([y, x]) / np.sqrt(np.pi), atol=1e-12)


def test_the_forward_map_and_its_derivative(small):
    radii = np.linalg.norm(small.centers, axis=1)
    sigma, change = np.where(radii < 0.5, 3.0, 1.0), np.cos(4 * small.centers[:, 0])
    assert distance(small.forward(sigma), concentric_layers([0.5], [3], 16)) < 0.03
    above, below = (small.forward(sigma * np.exp(step * change)) for step in (1e-5, -1e-5))
    assert distance(small.jacobian(sigma) @ change, (above - below).ravel() / 2e-5) < 1e-6


def test_an_own_method_is_outlined_scored_drawn_and_saved(small, tmp_path):
    data = simulate("two_circles", 16, "0.1%")
    result = small.reconstruct(data, method=tsvd)
    np.testing.assert_allclose(result.kappa[0], tsvd(data, small), atol=1e-9)
    assert len(result.objects[0]) == 2 and result.score("two_circles")[0]["dice"] > 0.75
    assert small.result(result.kappa[0]).score("two_circles")[0]["dice"] > 0.75
    assert_survives_a_file_and_a_pickle(result, tmp_path)
    figure, axes = plt.subplots(1, 2)
    assert result.plot(ax=axes[1], truth="two_circles") is figure
    assert axes[1].images and not axes[0].images


@pytest.mark.parametrize(
    ("method", "cause"),
    [
        (lambda data, solver: 1 / 0, "ZeroDivisionError"),
        (lambda data, solver: np.ones(3), r"not \(3,\)"),
        (lambda data, solver: np.nan * solver.volumes, "NaN"),
        (lambda data, solver: None, "NoneType"),
    ],
)
def test_a_faulty_method_is_named_by_its_line(small, method, cause):
    with pytest.raises(InputError, match=rf"test_methods.py, line {method.__code__.co_firstlineno}.*{cause}"):
        small.reconstruct(eccentric_disk(0.3, 0.2, 2, 16), method=method)


@pytest.mark.parametrize("sigma", [0.01, 0.5, 50])
def test_the_cayley_transform_is_exact_for_a_disk(sigma):
    background = np.diag(1 / (np.arange(64) // 2 + 1))
    transformed = cayley(eccentric_disk(0.2 + 0.1j, 0.5, sigma, 64), background)
    linear = simulate_matrix(disks((0.2 + 0.1j, 0.5, sigma)), 16, linear=True)
    assert distance(transformed[:16, :16], linear) < 3e-4


def test_cayley_beats_direct_on_mixed_scenes(solver):
    generator, gains = np.random.default_rng(0), []
    for _ in range(8):
        turn = np.exp(2j * np.pi * generator.random())
        radii = generator.uniform(0.2, 0.38, 2)
        items = zip((0.45 * turn, -0.45 * turn), radii, (0.05, 20))
        shapes = [
            {"shape": "disk", "center": [z.real, z.imag], "radius": r, "conductivity": s} for z, r, s in items
        ]
        data = simulate({"inclusions": shapes}, noise="1%")
        results = (solver.reconstruct(data, method=method) for method in ("cayley", "direct"))
        gains.append(np.subtract(*(result.score({"inclusions": shapes})[0]["dice"] for result in results)))
    assert np.mean(gains) > 0.02


@pytest.mark.parametrize("method", RIVALS)
@pytest.mark.parametrize("sigma", [0.2, 5])
def test_a_rival_finds_a_plain_disk(small, method, sigma):
    data = add_noise(eccentric_disk(0.3 + 0.2j, 0.25, sigma, 16), 0.01, 0, "gaussian")
    truth = {"inclusions": [{"shape": "disk", "center": [0.3, 0.2], "radius": 0.25, "conductivity": sigma}]}
    assert small.reconstruct(data, method=method).score(truth)[0]["dice"] > 0.75


def test_the_factorization_indicator_is_the_series_of_a_concentric_disk(small):
    data, noise = concentric_layers([0.4], [2], 16), 1e-3
    k, squares = np.arange(8), (small.centers**2).sum(axis=1)[:, None]
    delta = noise * np.linalg.norm(data) * np.sqrt(2 / 16)
    indicator = (squares**k).sum(axis=1) / (squares**k / (np.diag(data)[::2] + delta)).sum(axis=1)
    image = RIVALS["factorization"](data, small, noise, power=1)
    assert np.corrcoef(image, np.log(indicator))[0, 1] > 1 - 1e-9


def test_the_monotonicity_bound_is_where_definiteness_ends(small):
    data, responses = eccentric_disk(0.3, 0.3, 2, 16), small.sensitivity[:, ::400].T
    for beta, response in zip(bounds(data, responses, 1e-4), responses.reshape(-1, 16, 16)):
        below, above = (
            np.linalg.eigvalsh(data + 1e-4 * np.eye(16) - f * beta * response) for f in (0.99, 1.01)
        )
        assert below[0] > 0 > above[0]


def test_the_projected_gradients_solve_the_bounded_least_squares():
    generator = np.random.default_rng(0)
    matrix, data = generator.normal(size=(8, 20)), generator.normal(size=20)
    found = _projected_gradients(matrix, data, np.zeros((1, 8)), np.full((1, 8), 0.2), 2000)
    np.testing.assert_allclose(found[0], lsq_linear(matrix.T, data, (0, 0.2), tol=1e-14).x, atol=1e-6)


def test_the_scattering_transform_of_a_faint_disk_is_its_fourier_transform():
    k, center, radius, contrast = np.array([0.7 + 0.4j, -1 + 2j]), 0.3 - 0.2j, 0.3, 1e-4
    fourier = np.exp(2j * (k * center).real) * np.pi * radius * j1(2 * abs(k) * radius) / abs(k)
    found = scattering_transform(eccentric_disk(center, radius, 1 + contrast, 32), k)
    np.testing.assert_allclose(found, -2 * abs(k) ** 2 * contrast * fourier, rtol=1e-3)


def test_dbar_is_a_low_pass_filter_for_a_faint_disk(small):
    kappa = RIVALS["dbar"](concentric_layers([0.4], [1.01], 16), small, 0, cutoff=3)
    center = np.linalg.norm(small.centers, axis=1).argmin()
    assert kappa[center] == pytest.approx(0.01 * (1 - j0(2 * 3 * 0.4)), rel=0.03)


def test_gauss_newton_finds_a_smooth_conductivity(small):
    def sigma(radii):
        return 1 + np.maximum(1 - (radii / 0.8) ** 2, 0) ** 2

    edges = np.linspace(0, 1, 501)
    data = concentric_layers(edges[1:], sigma(edges[1:] - 0.001), 16)
    true = sigma(np.linalg.norm(small.centers, axis=1))
    assert (
        distance(
            small.reconstruct(data, method="gauss_newton", noise=1e-3).kappa[0], 2 * (true - 1) / (true + 1)
        )
        < 0.1
    )


def test_a_rival_says_where_it_does_not_apply():
    ball, half = Reconstructor.for_ball(15, 0.25), Reconstructor.for_domain({"arc": [0, 0.5]}, 8, 0.1)
    for method in ("dbar", "monotonicity", "gauss_newton"):
        with pytest.raises(InputError, match=f"{method} .*(ball|disk)"):
            ball.reconstruct(0.01 * np.eye(15), method=method)
    with pytest.raises(InputError, match="dbar needs the unit disk"):
        half.reconstruct(0.01 * np.eye(8), method="dbar")


@pytest.mark.parametrize("h", [0.1, 0.15])
def test_total_variation_works_on_cells_that_are_larger_than_its_pixels(h):
    data = simulate("arch", m=16, noise="1%", forward="integral")
    [scores] = Reconstructor.for_disk(16, h).reconstruct(data, method="total_variation").score("arch")
    assert scores["dice"] > 0.65
