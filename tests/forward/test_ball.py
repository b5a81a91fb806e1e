"""The ball's currents and forward solve, against closed forms."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from eitshape import InputError, simulate
from eitshape.forward.closed_forms import concentric_ball
from eitshape.forward.continuum import simulate_matrix
from eitshape.forward.harmonics import background_fields, solid_harmonics
from eitshape.forward.scattering import fitted_tetrahedra
from eitshape.geometry.tetrahedra import ball_mesh
from eitshape.io.descriptions.phantoms import phantom_from
from support import distance


def solid(shape, conductivity=2, **keys):
    return phantom_from({"inclusions": [{"shape": shape, "conductivity": conductivity, **keys}]})


def test_the_harmonics_are_orthonormal_and_in_the_stated_order():
    z, weights = np.polynomial.legendre.leggauss(8)
    z, angles = np.meshgrid(z, np.arange(16) * np.pi / 8)
    points = np.stack([np.sqrt(1 - z**2) * np.cos(angles), np.sqrt(1 - z**2) * np.sin(angles), z], -1)
    values = np.concatenate(list(solid_harmonics(points, 6))).reshape(49, -1)
    np.testing.assert_allclose(values * np.tile(weights, 16) @ values.T * np.pi / 8, np.eye(49), atol=1e-12)
    x, y, z = point = np.array([0.2, 0.3, 0.5])
    fields = background_fields(point[None], 8)[0]
    np.testing.assert_allclose(fields[:3], np.sqrt(3 / (4 * np.pi)) * np.array([y, z, x]))
    np.testing.assert_allclose(
        2 * fields[[3, 4, 6]], np.sqrt(15 / (4 * np.pi)) * np.array([x * y, y * z, x * z])
    )


@pytest.mark.parametrize("conductivity", [1e-6, 2, 1e6])
def test_the_error_falls_as_h_squared(conductivity):
    phantom, exact = solid("ball", conductivity, radius=0.4), concentric_ball(0.4, conductivity, 8)
    coarse, fine = (distance(simulate_matrix(phantom, 8, h), exact) for h in (0.44, 0.22))
    assert 1.6 < np.log2(coarse / fine) < 2.6
    assert fine < (0.01 if conductivity == 2 else 0.03)


def test_the_eccentric_ball_matches_its_series(data):
    reference = np.loadtxt(data.parent / "reference/eccentric_ball_V.csv", delimiter=",")
    assert distance(simulate("ball", m=48), reference) < 0.01


def test_turning_an_object_turns_its_first_block():
    turn = Rotation.from_euler("z", 40, degrees=True).as_matrix()[np.ix_([1, 2, 0], [1, 2, 0])]
    plain, turned = (
        simulate_matrix(solid("ellipsoid", 5, semi_axes=[0.6, 0.3, 0.3], angle=a), 3, 0.3) for a in (0, 40)
    )
    assert distance(turned, turn @ plain @ turn.T) < 0.01
    assert distance(turned, plain) > 0.1


@pytest.mark.parametrize(
    ("shape", "keys", "volume"),
    [
        ("ellipsoid", {"semi_axes": [0.5, 0.3, 0.4], "axis": [1, 1, 0]}, 0.08 * np.pi),
        ("cylinder", {"radius": 0.3, "height": 0.8, "axis": [1, 0, 0]}, 0.072 * np.pi),
        ("box", {"size": [0.8, 0.6, 0.5], "angle": 30}, 0.24),
        ("torus", {"major_radius": 0.5, "minor_radius": 0.2}, 0.04 * np.pi**2),
    ],
)
def test_a_cut_mesh_is_conforming_and_holds_the_volume(shape, keys, volume):
    start = ball_mesh(0.3)
    mesh, conductivity = fitted_tetrahedra(start, solid(shape, **keys), 0.3)
    assert mesh.volumes.min() > 0
    assert mesh.volumes[conductivity == 2].sum() == pytest.approx(volume, rel=0.025)
    faces = np.sort(mesh.cells, axis=1)[:, [[0, 1, 2], [0, 1, 3], [0, 2, 3], [1, 2, 3]]].reshape(-1, 3)
    faces, counts = np.unique(faces, axis=0, return_counts=True)
    assert np.linalg.norm(mesh.points[faces[counts == 1]], axis=2).min() > 0.95


def test_what_does_not_fit_is_refused():
    ball = {"shape": "ball", "radius": 0.3, "conductivity": 2}
    for phantom, m, cause in [
        ({"inclusions": [ball, ball | {"shape": "disk"}]}, 8, "mix 2D and 3D"),
        ({"inclusions": [ball | {"center": [0, 0, 0.8]}]}, 8, "outside"),
        ({"inclusions": [ball]}, 32, r"L\(L \+ 2\)"),
    ]:
        with pytest.raises(InputError, match=cause):
            simulate(phantom, m)
