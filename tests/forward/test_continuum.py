import numpy as np
import pytest

from eitshape.forward.closed_forms import concentric_layers, eccentric_disk
from eitshape.forward.continuum import simulate_matrix
from eitshape.forward.noise import NOISE_MODELS, add_noise
from eitshape.geometry.phantom import Inclusion, Phantom, ring
from eitshape.io.descriptions.phantoms import phantom_from
from support import REFERENCE, ROOT, disks, distance


def test_closed_forms_match_the_reference():
    case = REFERENCE["eccentric_disk"]
    expected = np.loadtxt(ROOT / "tests/reference/eccentric_disk_V.csv", delimiter=",")
    assert (
        distance(
            eccentric_disk(complex(*case["center"]), case["radius"], case["conductivity"], case["m"]),
            expected,
        )
        < 1e-9
    )
    case = REFERENCE["concentric_disk"]
    diagonal = case["V_diagonal_by_frequency"]
    found = np.diag(concentric_layers([case["radius"]], [case["conductivity"]], 2 * len(diagonal)))
    np.testing.assert_allclose(found[::2], diagonal, rtol=1e-8)


@pytest.mark.parametrize("sigma", [1e-6, 0.5, 2, 1e6])
@pytest.mark.parametrize(("center", "radius"), [(0.3 + 0.3j, 0.25), (-0.7j, 0.08)])
def test_a_disk_is_within_1e_4_of_its_closed_form(center, radius, sigma):
    assert (
        distance(
            simulate_matrix(disks((center, radius, sigma)), 32), eccentric_disk(center, radius, sigma, 32)
        )
        < 1e-4
    )


def test_a_ring_is_within_1e_4_of_its_closed_form():
    found = simulate_matrix(Phantom((Inclusion(ring(0, 0.4, 0.6), 5.0),)), 32)
    assert distance(found, concentric_layers([0.4, 0.6], [1, 5], 32)) < 1e-4


def test_a_bump_matches_many_thin_layers():
    phantom = phantom_from({"inclusions": [{"shape": "bump", "radius": 0.6, "conductivity": 3}]})
    edges = np.linspace(0, 0.6, 801)
    sigma = 1 + 2 * (1 - ((edges[1:] + edges[:-1]) / 1.2) ** 2) ** 2
    assert distance(simulate_matrix(phantom, 16), concentric_layers(edges[1:], sigma, 16)) < 1e-4


def test_turning_the_phantom_turns_each_frequency():
    angle, items = np.random.default_rng(0).uniform(0, 6), [(0.4, 0.2, 3.0), (-0.3j, 0.15, 0.2)]
    turned = simulate_matrix(disks(*((c * np.exp(1j * angle), r, s) for c, r, s in items)), 8)
    turn = np.zeros((8, 8))
    for k in range(4):
        c, s = np.cos((k + 1) * angle), np.sin((k + 1) * angle)
        turn[2 * k : 2 * k + 2, 2 * k : 2 * k + 2] = [[c, s], [-s, c]]
    assert distance(turned, turn @ simulate_matrix(disks(*items), 8) @ turn.T) < 1e-4


def test_linear_data_are_the_limit_of_low_contrast():
    phantom = disks((0.3j, 0.3, 1.001))
    assert distance(simulate_matrix(phantom, 16, linear=True), eccentric_disk(0.3j, 0.3, 1.001, 16)) < 2e-4


@pytest.mark.parametrize("model", NOISE_MODELS)
def test_noise_has_the_exact_size_and_follows_the_seed(model):
    data = eccentric_disk(0.3, 0.25, 2, 16)
    noisy = add_noise(data, 0.03, 1, model)
    assert distance(noisy, data) == pytest.approx(0.03, rel=1e-12)
    np.testing.assert_array_equal(noisy, add_noise(data, 0.03, 1, model))
    assert distance(noisy, add_noise(data, 0.03, 2, model)) > 0.01


@pytest.mark.parametrize("name", ["circle", "arch", "L"])
def test_the_default_mesh_is_good_to_1e_4(name):
    quick, fine = (simulate_matrix(phantom_from(name), 32, h) for h in (None, 0.03))
    assert 0 < distance(quick, fine) < 1e-4
