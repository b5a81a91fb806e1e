"""Each step of the upper and the lower bound, against independent quadratures and differences."""

from fractions import Fraction

import numpy as np
import pytest

from eitshape import MeshFree
from eitshape.forward.currents import linear_data
from eitshape.geometry.mesh import as_points
from eitshape.geometry.quadrature import disk_quadrature
from eitshape.inverse import zernike
from eitshape.inverse.alpha import paper_alpha
from eitshape.inverse.moments import row_exponents
from eitshape_workflow.estimates.optimality import JACKSON, OPERATOR_NORM, SOURCE_FACTOR, Twins, upper_bound
from eitshape_workflow.estimates.stability import GROWTH, Estimate, inverse_norm
from eitshape_workflow.estimates.waves import Wave
from eitshape_workflow.scripts.estimates import counterexample, lower_bound


def wave_at(frequency):
    return lambda z: (z**frequency).real * (1 - 4 * np.abs(z) ** 2) ** 2


def sobolev_norm(function, smoothness, radius):
    """By central differences, of a polynomial on a centred disk."""
    z, weights = disk_quadrature(0, radius, 60)

    def derived(given, step):
        return lambda z: (given(z + step) - given(z - step)) / (2 * abs(step))

    derivatives, square = [function], 0
    for _ in range(smoothness + 1):
        square += sum(weights @ each(z) ** 2 for each in derivatives)
        derivatives = [derived(each, step) for each in derivatives for step in (1e-4, 1e-4j)]
    return np.sqrt(square)


@pytest.mark.parametrize("frequency", [0, 1, 2, 7, 15])
def test_the_norms_and_the_data_of_a_wave(frequency):
    wave, (z, weights) = Wave(frequency), disk_quadrature(0, 0.5, 60)
    for smoothness in (0, 1, 2):
        assert wave.norm(smoothness) == pytest.approx(
            sobolev_norm(wave_at(frequency), smoothness, 0.5), rel=1e-4
        )
    for m in (4, 14, 32):
        expected = np.linalg.norm(linear_data(z, weights * wave_at(frequency)(z), m))
        assert wave.data_norm(m) == pytest.approx(expected, rel=1e-6, abs=1e-16)


def test_the_data_of_a_wave_fall_exponentially_and_its_derivatives_grow_as_a_power():
    for wave in map(Wave, range(1, 60)):
        assert wave.data_norm(160) <= 0.3 * 2.0**-wave.frequency * wave.norm()
        for smoothness in (1, 2):
            assert 1 <= wave.norm(smoothness) / wave.norm() / wave.frequency**smoothness <= 11**smoothness


@pytest.mark.parametrize(("smoothness", "m", "noise"), [(1, 8, 1e-2), (2, 32, 1e-3), (1, 32, 0.5)])
def test_both_twins_fit_the_same_data_and_the_method_errs_as_stated(smoothness, m, noise):
    twins, problem = Twins(smoothness, m, noise), MeshFree(m)
    z, weights = disk_quadrature(0, 0.5, 80)
    eta, constant = twins.amplitude * wave_at(twins.wave.frequency)(z), 0.5 / np.sqrt(np.pi)
    data = constant * np.diag(1 / (np.arange(m) // 2 + 1))
    image = problem.solve(data, paper_alpha(m, noise))
    whole, whole_weights = disk_quadrature(0, 1, 2 * m)
    radial = whole_weights @ (problem.evaluate(image, as_points(whole)) - constant) ** 2
    for sign in (1, -1):
        own = data + sign * linear_data(z, weights * eta, m)
        assert np.linalg.norm(own - data) <= noise * np.linalg.norm(own)
        misses = problem.evaluate(image, as_points(z)) - constant
        assert np.sqrt(radial + weights @ (eta**2 - 2 * sign * eta * misses)) == pytest.approx(twins.error())
    assert np.sqrt(weights @ eta**2) == pytest.approx(twins.lower_bound)


def test_the_constants_of_the_upper_bound():
    assert zernike.eigenvalues(256)[0] < OPERATOR_NORM**2
    assert all(inverse_norm(n) <= SOURCE_FACTOR * np.sqrt(n + 1) * GROWTH**n for n in range(30))
    for m in range(4, 300, 2):
        noises = np.geomspace(1e-30, 1 / m**2, 20)
        assert (noises**1.5 <= paper_alpha(m, noises)).all() and (paper_alpha(m, noises) <= noises).all()


@pytest.mark.parametrize("smoothness", JACKSON)
def test_random_images_meet_the_approximation_and_the_upper_bound(smoothness):
    m, generator = 12, np.random.default_rng(0)
    degrees = np.add(*row_exponents(m)[:2])
    for decay in (0, 1, 2, 3, 5):
        kappa = generator.normal(size=len(degrees)) / (degrees + 1.0) ** decay
        kappa /= sobolev_norm(lambda z, kappa=kappa: zernike.evaluate(kappa, as_points(z)), smoothness, 1)
        assert np.linalg.norm(kappa * (degrees + 1) ** smoothness) <= JACKSON[smoothness]
        for noise in (1e-2, 1e-6):
            size = noise * np.linalg.norm(zernike.linear_data_of(kappa))
            worst = Estimate(kappa, np.linalg.norm(kappa)).worst_error(paper_alpha(m, noise), size)
            assert worst <= upper_bound(smoothness, m, noise)


def test_both_bounds_follow_the_rate_with_constants_that_are_free_of_m():
    rows = lower_bound.measure()
    assert (rows.error <= rows.upper).all()
    for m, noise in [(4, 1e-2), (8, 1e-30), (64, 1e-30), (200, 1e-5), (200, 1e-30), (2000, 1e-8)]:
        rate = 1 / m + 1 / np.log(1 / noise)
        with np.errstate(over="ignore"):
            assert 0.1 * rate < Twins(1, m, noise).lower_bound < upper_bound(1, m, noise) < 3 * rate


def test_the_counterexample_is_no_artefact_of_rounding():
    """It is solved again in fractions. In the basis r²ᵇ the normal equations have the Hilbert matrix."""
    row = counterexample.measure().set_index("m").loc[64]
    count, quarter, shift = 32, Fraction(1, 4), Fraction(np.pi / 2 * paper_alpha(64, row.noise))
    moments = [2 * quarter ** (b + 1) / ((b + 1) * (b + 2) * (b + 3)) for b in range(count)]
    hilbert = np.array([[Fraction(1, a + b + 1) for b in range(count)] for a in range(count)])
    system = np.column_stack([hilbert + shift * np.eye(count, dtype=int), moments])
    for pivot in range(count):
        system[pivot] /= system[pivot, pivot]
        others = np.arange(count) != pivot
        system[others] -= np.outer(system[others, pivot], system[pivot])
    image = (1 - Fraction(row.noise)) * system[:, -1]
    square = quarter / 5 - 2 * image @ moments + image @ hilbert @ image
    assert row.error == pytest.approx(np.sqrt(np.pi * float(square)), rel=1e-5)
