"""Noise in proportion to the background's data."""

import numpy as np
import pytest

from eitshape import InputError, simulate

EMPTY = {"inclusions": []}


def noise_of(phantom, **options):
    return simulate(phantom, noise=0.01, noise_scale="background", **options) - simulate(phantom, **options)


@pytest.mark.parametrize("model", ["gaussian", "uniform", "relative"])
def test_it_is_a_share_of_the_empty_disks_matrix_whatever_the_objects(model):
    options = {"m": 8, "forward": "integral", "noise_model": model}
    noise = noise_of("disk", **options)
    assert np.linalg.norm(noise) == pytest.approx(0.01 * np.sqrt(2 * (1 + 1 / 4 + 1 / 9 + 1 / 16)))
    np.testing.assert_allclose(noise_of(EMPTY, **options), noise, atol=1e-15)


def test_it_follows_the_size_and_the_conductivity_of_the_body():
    """F(σ₀) of a round body of radius R and conductivity σ₀ is R/σ₀ times that of the unit disk."""
    angles = np.linspace(0, 2 * np.pi, 200, endpoint=False)
    domain = {
        "outline": 3 * np.column_stack([np.cos(angles), np.sin(angles)]),
        "background": np.full((2, 2), 2.0),
    }
    assert np.linalg.norm(noise_of(EMPTY, m=2, domain=domain)) == pytest.approx(
        0.01 * 1.5 * np.sqrt(2), rel=1e-3
    )


def test_in_the_ball_it_is_a_share_of_the_balls_matrix():
    assert np.linalg.norm(noise_of("ball", m=3)) == pytest.approx(0.01 * np.sqrt(3))


def test_an_unknown_scale_is_refused():
    with pytest.raises(InputError, match="noise scale 'absolute'.*signal, background"):
        simulate("disk", noise_scale="absolute")
