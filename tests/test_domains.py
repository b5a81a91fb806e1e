"""Outlines, arcs and known backgrounds; and phantoms as functions, arrays and pictures."""

import numpy as np
import pytest
from PIL import Image

from eitshape import InputError, Reconstructor, simulate
from eitshape.forward.closed_forms import concentric_layers, eccentric_disk
from eitshape.io.descriptions.phantoms import phantom_from
from support import assert_survives_a_file_and_a_pickle, distance

WALL = np.exp(2j * np.pi * np.arange(720) / 720)


def pairs(z):
    return np.column_stack([z.real, z.imag])


def disk(center=(0, 0), radius=0.25, conductivity=2):
    return {
        "inclusions": [{"shape": "disk", "center": center, "radius": radius, "conductivity": conductivity}]
    }


ELLIPSE = {"outline": pairs(WALL[::6]) * [1.5, 1] + [4, 0]}
CORE = {"background": disk(radius=0.7, conductivity=0.3)}
HALF = {"arc": [0, 0.5]}


def test_a_conformal_image_of_the_disk():
    """The map keeps the Dirichlet energy, so V is that of the disk for the currents pulled back."""

    def mapped(z):
        return 2 * (z + 0.2 * z**3) + 1j

    speed, k = np.abs(2 * (1 + 0.6 * WALL**2)), np.arange(1, 41)[:, None]
    arc = (np.cumsum(speed) - speed / 2 - speed[0] / 2) / speed.sum()
    length = 2 * np.pi * speed.mean()

    def waves(angles):
        return np.stack([np.sin(k * angles), np.cos(k * angles)], axis=1).reshape(80, -1)

    pulled = waves(2 * np.pi * arc)[:8] * np.sqrt(2 / length) * speed
    coefficients = pulled @ waves(np.angle(WALL)).T / np.sqrt(np.pi) * 2 * np.pi / 720
    expected = coefficients @ eccentric_disk(0.3 + 0.2j, 0.3, 4, 80) @ coefficients.T
    inclusion = {
        "shape": "polygon",
        "vertices": pairs(mapped(0.3 + 0.2j + 0.3 * WALL[::3])),
        "conductivity": 4,
    }
    found = simulate({"inclusions": [inclusion]}, 8, domain={"outline": pairs(mapped(WALL))})
    assert distance(found, expected) < 1e-3


def test_an_arc_against_the_series():
    angles = np.pi * (np.arange(4000) + 0.5) / 4000
    currents = np.sqrt(2 / np.pi) * np.cos(np.arange(1, 9)[:, None] * angles)
    k = np.arange(1, 33)[:, None]
    waves = np.stack([np.sin(k * angles), np.cos(k * angles)], axis=1).reshape(64, -1) / np.sqrt(np.pi)
    coefficients = currents @ waves.T * np.pi / 4000
    expected = coefficients @ eccentric_disk(0.4j, 0.25, 2, 64) @ coefficients.T
    assert distance(simulate(disk((0, 0.4)), 8, domain=HALF), expected) < 1e-3


def test_a_layered_background_against_the_recursion():
    expected = concentric_layers([0.3, 0.7], [2, 0.3], 16) - concentric_layers([0.7], [0.3], 16)
    assert distance(simulate(disk(radius=0.3), 16, domain=CORE), expected) < 1e-3


def test_the_disk_as_an_outline_is_the_disk():
    data, points = simulate("arch", 16, "1%"), pairs(np.outer(np.linspace(0, 0.9, 10), WALL[::30]).ravel())
    domain = {"outline": pairs(WALL)}
    assert distance(simulate("arch", 16, domain=domain), simulate("arch", 16)) < 1e-3
    solvers = Reconstructor.for_domain(domain, 16, 0.04, degree=1), Reconstructor.for_disk(16, 0.04, degree=1)
    assert distance(*(solver.reconstruct(data, alpha=1e-3).evaluate(points) for solver in solvers)) < 0.01


@pytest.mark.parametrize(
    ("domain", "phantom", "least"),
    [(ELLIPSE, disk((4.5, 0.2), 0.3), 0.85), (CORE, disk((0.2, 0.1)), 0.85), (HALF, disk((0, 0.55)), 0.8)],
)
def test_a_plain_object_is_found(domain, phantom, least, tmp_path):
    result = Reconstructor.for_domain(domain).reconstruct(simulate(phantom, noise="1%", domain=domain))
    assert result.score(phantom)[0]["dice"] > least
    assert result.verdicts == ["doubtful" if domain is HALF else "reliable"]
    assert_survives_a_file_and_a_pickle(result, tmp_path)


@pytest.mark.parametrize("alpha", ["auto", "gcv", "discrepancy"])
def test_the_nonlinear_part_is_not_taken_for_signal(alpha):
    domain = {"outline": pairs(WALL[::6]) * [1.05, 1]}
    solver = Reconstructor.for_domain(domain, 16, 0.04)
    for shape in ("two_circles", "L"):
        result = solver.reconstruct(simulate(shape, 16, 1e-4, domain=domain), alpha=alpha, noise=1e-4)
        assert result.score(shape)[0]["dice"] > 0.65


@pytest.mark.parametrize(
    ("options", "settings"),
    [
        ({"degree": 2}, {"alpha": "gcv"}),
        ({"penalty": "h1"}, {"alpha": "discrepancy", "noise": 0.01}),
        ({"penalty": "depth"}, {"method": "cayley"}),
        *(({}, {"method": name}) for name in ("bounded", "refined", "factorization", "gauss_newton")),
    ],
)
def test_all_of_the_disk_works_on_a_mixed_domain(options, settings):
    domain = ELLIPSE | {"arc": [0, 0.8], "background": disk((3.4, 0), 0.4, 3)}
    phantom = disk((4.5, 0.3), 0.3)
    solver = Reconstructor.for_domain(domain, 16, 0.05, **options)
    result = solver.reconstruct(simulate(phantom, 16, "1%", domain=domain), **settings)
    assert result.score(phantom)[0]["dice"] > 0.75


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: simulate("circle", domain={"outline": [[0, 0], [1, 1], [1, 0], [0, 1]]}), "cross"),
        (lambda: simulate("circle", domain={"arc": [0.2, 0.2]}), "arc is empty"),
        (lambda: simulate("circle", domain=ELLIPSE), "outside|inside"),
        (lambda: Reconstructor.for_domain(HALF, 8, 0.1).reconstruct(np.eye(6)), "8 × 8"),
        (lambda: simulate(lambda x, y: x), "conductivity must be"),
        (lambda: simulate({"inclusions": [{"shape": "circle"}]}), "shape: disk"),
        (lambda: Reconstructor(16), "for_disk"),
    ],
)
def test_a_fault_is_named(call, cause):
    with pytest.raises(InputError, match=cause):
        call()


def test_a_slit_is_refused():
    vertices = [[0, 0], [0.5, 0], [0.5, 0.2], [0.1, 0.2], [0.5, 0.200001], [0.5, 0.4], [0, 0.4]]
    with pytest.raises(InputError, match="slit|narrow|close"):
        simulate({"inclusions": [{"shape": "polygon", "vertices": vertices, "conductivity": 2}]})


def test_a_function_against_the_recursion(capsys):
    edges = np.linspace(0, 1, 2001)
    expected = concentric_layers(edges[1:], 2 - ((edges[1:] + edges[:-1]) / 2) ** 2, 8)
    assert distance(simulate(lambda x, y: 2 - x * x - y * y, 8), expected) < 1e-4
    assert capsys.readouterr() == ("", "")


def test_an_array_and_a_picture_have_their_first_row_on_top(tmp_path):
    axis = (np.arange(400) + 0.5) / 200 - 1
    inside = np.hypot(axis - 0.3, -axis[:, None] - 0.2) < 0.3
    np.save(tmp_path / "sigma.npy", 1.0 + inside)
    Image.fromarray(~inside).save(tmp_path / "sigma.png")
    for phantom in (1.0 + inside, tmp_path / "sigma.npy", tmp_path / "sigma.png"):
        assert distance(simulate(phantom, 8), eccentric_disk(0.3 + 0.2j, 0.3, 2, 8)) < 0.02


def test_a_shape_may_take_the_seed():
    def moving(seed):
        return disk((0.1 * seed, 0))

    assert distance(simulate(moving, 8, seed=3), eccentric_disk(0.3, 0.25, 2, 8)) < 1e-3
    first, again, other = (simulate("random", 8, seed=seed) for seed in (1, 1, 2))
    assert np.array_equal(first, again) and distance(first, other) > 0.1


def test_bumps_add():
    bumps = [{"shape": "bump", "center": [x, 0], "radius": 0.4, "conductivity": 2} for x in (-0.1, 0.1)]
    points = pairs(np.linspace(-0.6, 0.6, 25) + 0j)
    both, *each = (
        phantom_from({"inclusions": some}).conductivity(points) for some in (bumps, bumps[:1], bumps[1:])
    )
    np.testing.assert_allclose(both - 1, sum(each) - 2, atol=1e-12)
