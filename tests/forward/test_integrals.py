"""V by boundary integrals, against the closed forms and the finite elements."""

import numpy as np
import pytest

from eitshape import InputError, simulate
from eitshape.forward.closed_forms import concentric_layers, eccentric_disk
from eitshape.forward.continuum import simulate_matrix
from eitshape.io.descriptions.phantoms import phantom_from
from support import distance


def disk(center, radius, conductivity):
    return {"shape": "disk", "center": center, "radius": radius, "conductivity": conductivity}


def polygon(vertices, conductivity, **holes):
    return {"shape": "polygon", "vertices": vertices, "conductivity": conductivity, **holes}


def integral(*inclusions, m=16, **options):
    return simulate({"inclusions": list(inclusions)}, m, forward="integral", **options)


SQUARE = [[-0.4, -0.4], [0.4, -0.4], [0.4, 0.4], [-0.4, 0.4]]
ELLIPSE = {"shape": "ellipse", "center": [0.2, -0.3], "semi_axes": [0.4, 0.1], "angle": 30, "conductivity": 9}


@pytest.mark.parametrize("seed", range(20))
def test_any_disk_has_its_closed_form_however_near_the_wall(seed):
    generator = np.random.default_rng(seed)
    radius, gap = 10 ** generator.uniform(-2, -0.4), 10 ** generator.uniform(-2.7, -0.3)
    center = (1 - radius - gap) * np.exp(2j * np.pi * generator.random())
    conductivity, m = 10 ** generator.uniform(-9, 9), int(generator.choice([2, 8, 32, 128]))
    found = integral(disk([center.real, center.imag], radius, conductivity), m=m)
    assert distance(found, eccentric_disk(center, radius, conductivity, m)) < 1e-8


def test_a_complex_disk_has_its_closed_form():
    assert (
        distance(integral(disk([0.3, 0.2], 0.3, "2+1j")), eccentric_disk(0.3 + 0.2j, 0.3, 2 + 1j, 16)) < 1e-8
    )


@pytest.mark.parametrize("conductivity", [1e-9, 0.3, 1e9])
def test_a_ring_and_what_lies_in_it_or_beneath_it_are_concentric_layers(conductivity):
    ring = {"shape": "ring", "inner_radius": 0.4, "outer_radius": 0.6, "conductivity": conductivity}
    hidden, core, base = disk([0.5, 0], 0.05, 7), disk([0, 0], 0.2, 5), disk([0, 0], 0.8, 2)
    expected = concentric_layers([0.2, 0.4, 0.6, 0.8], [5, 2, conductivity, 2], 16)
    assert distance(integral(base, hidden, ring, core), expected) < 1e-8


def test_a_small_ellipse_has_the_polarisation_tensor_of_its_closed_form():
    a, b, conductivity = 2e-3, 5e-4, 9
    found = integral(ELLIPSE | {"center": [0, 0], "semi_axes": [a, b], "angle": 0}, m=2)
    along_y, along_x = (
        (conductivity - 1) * (a + b) / (near + conductivity * far) for near, far in ((b, a), (a, b))
    )
    np.testing.assert_allclose(np.diag(found), a * b * np.array([along_y, along_x]), rtol=2e-5)


@pytest.mark.parametrize(
    "phantom",
    [
        "square",
        "L",
        "arch",
        {"inclusions": [ELLIPSE, disk([-0.3, 0.4], 0.2, 0.1)]},
        {"inclusions": [polygon(SQUARE, 0.2, holes=[[-0.2, -0.2], [0.2, -0.2], [0, 0.2]])]},
    ],
)
def test_the_elements_converge_to_it(phantom):
    exact = simulate(phantom, 8, forward="integral")
    coarse, fine = (distance(simulate_matrix(phantom_from(phantom), 8, h), exact) for h in (0.08, 0.025))
    assert fine < min(coarse / 3, 2e-4)


def test_a_square_and_its_dual_obey_kellers_theorem():
    """In the plane, F(1/σ) is F(σ) inverted, with sines and cosines swapped."""
    m, frequencies = 64, np.arange(64) // 2 + 1
    turn = np.kron(np.eye(m // 2), [[0, 1], [-1, 0]])
    corners = np.add(SQUARE, [0.1, 0.05])
    first, second = (
        np.eye(m) - np.sqrt(np.outer(frequencies, frequencies)) * integral(polygon(corners, sigma), m=m)
        for sigma in (20, 0.05)
    )
    np.testing.assert_allclose((first @ turn @ second @ turn.T)[:8, :8], np.eye(8), atol=1e-5)


def test_linear_data_are_those_of_the_elements():
    assert (
        distance(simulate("arch", 8, linear=True, forward="integral"), simulate("arch", 8, linear=True))
        < 1e-5
    )


def test_an_empty_body_gives_zero():
    assert not integral().any()


@pytest.mark.parametrize(
    ("phantom", "options", "cause"),
    [
        ("circle", {}, "a bump"),
        ("ball", {}, "3D"),
        (np.full((4, 4), 2.0), {}, "a field"),
        ("disk", {"domain": {"arc": [0, 0.5]}}, "an arc"),
        ("disk", {"setup": "kit4"}, "electrodes"),
        ({"inclusions": [disk([0, 0], 0.3, 2), disk([0.3, 0], 0.2, 3)]}, {}, "1 and 2 touch or overlap"),
        ({"inclusions": [disk([-0.2, 0], 0.2, 2), disk([0.2, 0], 0.2, 3)]}, {}, "1 and 2 touch or overlap"),
        (
            {
                "inclusions": [
                    {"shape": "ring", "inner_radius": 0.5, "outer_radius": 0.501, "conductivity": 2}
                ]
            },
            {},
            "too near",
        ),
    ],
)
def test_other_shapes_are_refused_by_name(phantom, options, cause):
    with pytest.raises(InputError, match=f"forward: integral.*{cause}.*forward: elements"):
        simulate(phantom, forward="integral", **options)
