"""The reduced solve on the ball, against the literal system, and the objects that it finds."""

import json
from dataclasses import replace

import meshio
import numpy as np
import pytest

from eitshape import InputError, Reconstructor, load_result
from eitshape.cli.main import main
from eitshape.forward.closed_forms import concentric_ball
from eitshape.forward.continuum import simulate_matrix
from eitshape.forward.harmonics import background_fields
from eitshape.forward.noise import add_noise
from eitshape.geometry.domain import UNIT_BALL
from eitshape.geometry.quadrature import cell_points
from eitshape.geometry.raster import Raster
from eitshape.geometry.tetrahedra import ball_mesh
from eitshape.inverse import ball_zernike
from eitshape.inverse.ball_moments import ball_sensitivity, reduction
from eitshape.inverse.spaces import Space
from eitshape.io.descriptions.phantoms import phantom_from
from support import distance, matrix_of


@pytest.fixture(scope="module")
def ball():
    return Reconstructor.for_ball(h=0.11)


@pytest.mark.parametrize("degree", [0, 1])
def test_the_reduced_form_equals_the_literal_matrix(degree):
    space = Space(ball_mesh(0.45), degree)
    cells = np.arange(len(space.mesh.cells))
    points, weights = cell_points(space.mesh, cells, 4)
    flat = points.reshape(-1, 3)
    slopes = [
        background_fields(flat + step, 15) - background_fields(flat - step, 15) for step in 1e-5 * np.eye(3)
    ]
    slopes = np.reshape(slopes, (3, *weights.shape, 15)) / 2e-5
    weighted = weights[..., None] * space.basis(cells, points)
    literal = np.einsum("dcqi,dcqj,cqb->ijcb", slopes, slopes, weighted, optimize=True).reshape(225, -1)
    assert np.linalg.matrix_rank(literal, 1e-7) == 35
    assert distance(reduction(15).T @ ball_sensitivity(space, 15).dense(), literal) < 2e-3
    np.testing.assert_allclose((reduction(15) @ reduction(15).T).toarray(), np.eye(35), atol=1e-12)


def test_the_mesh_free_data_are_those_of_a_faint_ball():
    mesh = ball_mesh(0.1)
    points, weights = cell_points(mesh, np.arange(len(mesh.cells)), 2)
    coefficients = ball_zernike.project(0.5 * points.reshape(-1, 3), weights.ravel() / 8, 24)
    assert (
        distance(ball_zernike.linear_data_of(coefficients), concentric_ball(0.5, 1 + 1e-6, 24) / 1e-6) < 0.01
    )


@pytest.mark.parametrize(("shape", "tunnels"), [("ball", [0]), ("two_balls", [0, 0]), ("torus", [1])])
def test_shapes_at_one_per_cent_of_noise(ball, shape, tunnels):
    result = ball.reconstruct(add_noise(simulate_matrix(phantom_from(shape), 80, 0.35), 0.01, seed=0))
    assert [item["tunnels"] for item in result.objects[0]] == tunnels
    assert result.score(shape)[0]["dice"] > 0.85
    assert result.verdicts == ["reliable"]


@pytest.mark.parametrize(
    "options",
    [{"method": "bounded"}, {"alpha": "paper"}, {"alpha": "discrepancy"}, {"alpha": "gcv"}],
    ids=str,
)
def test_the_other_rules_and_bounded(ball, options):
    data = add_noise(concentric_ball(0.35, 0.3, 80), 0.01, seed=1)
    [[item]] = ball.reconstruct(data, noise="1%", **options).objects
    assert item["kind"] == "resistive"
    assert np.linalg.norm(item["center"]) < item["center_error"]
    assert item["volume_range"][0] < 4 / 3 * np.pi * 0.35**3 < item["volume_range"][1]


def test_the_command_and_its_files(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    data = simulate_matrix(phantom_from("ball"), 48, 0.35)
    np.save("V.npy", data)
    np.save("odd.npy", data[:35, :35])
    assert main(["reconstruct", "V.npy", "--dimension", "3", "--h", "0.15", "-o", "out"]) == 0
    [item] = json.loads((tmp_path / "out/V/summary.json").read_text())["frames"][0]["objects"]
    assert np.linalg.norm(np.subtract(item["center"], [0.3, -0.2, 0.35])) < 0.05
    stored = load_result("out/V")
    assert stored.labels.shape == (1, 64, 64, 64)
    np.testing.assert_allclose(np.argwhere(stored.labels[0] == 2).mean(axis=0), [42.7, 37.9, 41.1], atol=1.5)
    assert stored.evaluate([0.3, -0.2, 0.35])[0] > 0.3
    assert stored.plot().axes
    assert meshio.read("out/V/result.vtu").cells[0].type == "tetra"
    for line, status, words in [
        ("V.npy --h 0.1", 0, "--dimension 3"),
        ("odd.npy", 2, "--dimension 3"),
        ("V.npy --dimension 3 --h 0.3 --method refined", 2, "two dimensions only"),
        ("V.npy --dimension 3 --h 0.01", 2, "over the limit"),
    ]:
        capsys.readouterr()
        assert main(["reconstruct", *line.split(), "-o", "out"]) == status
        assert words in capsys.readouterr().err


def test_a_matrix_of_the_disk_is_told_from_that_of_the_ball():
    data = add_noise(matrix_of("two_circles")[:24, :24], 0.01, seed=0)
    assert "--dimension 2" in Reconstructor.for_ball(24, 0.3).reconstruct(data).reasons[0][0]
    assert "--dimension" not in " ".join(Reconstructor.for_disk(24, 0.1).reconstruct(data).reasons[0])
    with pytest.raises(InputError, match="degrees 0 and 1"):
        Reconstructor.for_ball(degree=2)


def test_rounding_in_the_mesh_does_not_change_a_picture():
    mesh = ball_mesh(0.2)
    shaken = replace(mesh, points=mesh.points + np.random.default_rng(0).normal(0, 1e-15, mesh.points.shape))
    kappa = np.sin(9 * mesh.centroids @ [1, 0.7, 0.4])
    first, second = (Raster.over(each, UNIT_BALL).image(kappa) for each in (mesh, shaken))
    np.testing.assert_allclose(first, second, atol=1e-9)
