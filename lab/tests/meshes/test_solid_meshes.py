"""Meshes in space: the model against closed forms and the upright tank, and the objects that are found."""

from functools import partial

import meshio
import numpy as np
import pytest
from scipy import ndimage
from scipy.io import loadmat

from eitshape import InputError, Reconstructor, load_result, load_setup, simulate
from eitshape.cli.main import main
from eitshape.forward import multigrid
from eitshape.geometry import voxels
from eitshape.plotting.overview import Overview
from eitshape_lab.electrodes.meshed import model as meshed_model
from eitshape_lab.electrodes.meshed.model import MeshedModel
from eitshape_lab.errors.solids import displacement_derivatives, side_derivatives
from made_meshes import assert_one, ball, box, saved, upright_as_mesh
from support import distance

RINGS = {"count": 8, "rings": [0.45, 0.95], "width": 0.25, "height": 0.2}
BALL = ball([0.4, 0.2, 0.7], 0.25)
NOTHING = {"inclusions": []}


def upright(height=1.4):
    return load_setup({"domain": {"radius": 1, "height": height}, "electrodes": RINGS})


@pytest.fixture(scope="module")
def tank(tmp_path_factory):
    name = upright_as_mesh(tmp_path_factory.mktemp("tank") / "tank.npz", upright(), 0.17)
    return load_setup({"domain": {"mesh": name}, "electrodes": RINGS})


@pytest.fixture(scope="module")
def tank_solver(tank):
    return Reconstructor.for_setup(tank)


@pytest.fixture(scope="module")
def frames():
    return simulate(BALL, setup=upright())


def transfer(model, contacts):
    body = model.with_contacts(contacts)
    return body.transfer(body.fields())


def test_a_bar_of_two_layers_has_the_resistance_of_ohms_law():
    mesh = box((2, 1, 0.5), (4, 2, 2))
    x, y, _ = mesh.points.T
    ends = [np.flatnonzero((x == end) & (side * (y - 0.5) >= 0)) for end in (0, 2) for side in (1, -1)]
    name = saved("a.npz", mesh.points, mesh.cells, electrodes=ends, region=1 + (mesh.centroids[:, 0] > 0.5))
    across = [[0.5, 0.5, -0.5, -0.5]]
    setup = {
        "domain": {"mesh": name, "regions": {1: 0.1}},
        "electrodes": {"contact_impedance": 0.3},
        "protocol": {"drive": across, "measure": across, "driven": "kept"},
    }
    # The values are those of a body of the radius 1, which this one has.
    [voltage] = simulate(NOTHING, setup=setup)[1]
    assert voltage == pytest.approx((0.5 / 0.1 + 1.5 + 2 * 0.3) / 0.5, rel=1e-6)


def test_a_buried_insulator_under_a_line_scatters_as_a_dipole_with_its_image():
    grid = box((2, 2, 1), (16, 16, 8))
    name = saved("a.npz", np.sinh(3.5 * (grid.points - [1, 1, 1])) * 1.5, grid.cells)
    places = np.array([[x, y, 0.0] for x in (-1.5, -0.5, 0.5, 1.5) for y in (-1, 1)])
    channels = np.array([[1, 3, 5, 7], [1, 8, 4, 5], [2, 4, 5, 7], [1, 7, 3, 5]])
    electrodes = {"positions": places, "width": 0.05}
    setup = load_setup(
        {"domain": {"mesh": name}, "electrodes": electrodes, "protocol": {"channels": channels}}
    )
    center, radius = np.array([0.2, 0.1, -1.3]), 0.25
    data, empty = np.divide(
        simulate(ball(center.tolist(), radius, 1e-6), setup=setup), setup.electrodes.domain.radius
    )
    a, b, m, n = places[channels.T - 1]

    def potential(source, point):
        return 1 / (2 * np.pi * np.linalg.norm(point - source, axis=1))

    def slope(source):
        return -(center - source) / (2 * np.pi * np.linalg.norm(center - source, axis=1, keepdims=True) ** 3)

    assert distance(empty, potential(a, m) - potential(b, m) - potential(a, n) + potential(b, n)) < 0.02
    dipole = 1.5 * 4 / 3 * np.pi * radius**3 * np.sum((slope(a) - slope(b)) * (slope(m) - slope(n)), axis=1)
    assert distance(data - empty, dipole) < 0.05


def test_a_mesh_of_an_upright_tank_gives_that_tanks_voltages(tank, frames):
    data, empty = simulate(BALL, setup=tank)
    assert distance(empty, frames[1]) < 0.01
    assert distance(data - empty, frames[0] - frames[1]) < 0.02


def test_simulate_does_not_use_the_solvers_mesh(tank, tank_solver):
    inside = np.linalg.norm(tank_solver.centers - [0.4, 0.2, 0.7], axis=1) < 0.25
    data, empty = simulate(BALL, setup=tank)
    assert 0.01 < distance(tank_solver.forward(np.where(inside, 0.01, 1.0)), empty - data) < 0.4


def test_the_reduced_model_follows_other_contacts(tank_solver):
    own = tank_solver.problem._tank
    usual = own.nonlinear_body(0.01)
    for contacts in (0.002, 0.1, np.random.default_rng(0).lognormal(-4, 0.7, 16)):
        whole = own.nonlinear_body(contacts)
        change = whole.transfer(whole.fields()) - usual.transfer(usual.fields())
        assert distance(transfer(own.model, contacts) - transfer(own.model, 0.01), change) < 0.05


def test_multigrid_gives_what_a_factorisation_does(tank_solver, monkeypatch):
    model = tank_solver.problem._tank.model
    known = np.where(np.abs(np.linalg.norm(model.mesh.centroids, axis=1) - 0.6) < 0.1, 0.01, 1.0)
    exact = transfer(MeshedModel(model.mesh, known, model.electrodes, 0.01), 0.01)
    monkeypatch.setattr(meshed_model, "definite_solver", partial(multigrid.definite_solver, most_direct=0))
    monkeypatch.setattr(multigrid, "COARSEST", 50)
    monkeypatch.setattr(multigrid, "Dissection", None)  # so that it cannot fall back on that
    assert distance(transfer(MeshedModel(model.mesh, known, model.electrodes, 0.01), 0.01), exact) < 1e-7


def test_the_derivatives_of_the_rigs_errors_are_finite_differences(tank, tank_solver):
    model = tank_solver.problem._tank.model
    body = model.with_contacts(0.01)
    gradients, free = body.cell_gradients(body.fields()), ~tank.driven

    def voltages(setup):
        return simulate(NOTHING, setup=setup)[1]

    sides = tank.electrodes.domain.bare_sides
    rise = side_derivatives(model.mesh, sides[sides[:, 2] > 0], gradients)["surface"][0]
    assert (
        distance(tank.voltages(rise)[free], (voltages(upright(1.42)) - voltages(upright(1.38))) / 0.04) < 0.1
    )

    def with_heights(shift):
        heights = np.repeat([0.45, 0.95], 8) + shift * np.eye(16)[2]
        angles = np.tile(45 * np.arange(8), 2)
        keys = {"angles": angles, "z": heights, "width": 0.25, "height": 0.2}
        return voltages({"domain": {"radius": 1, "height": 1.4}, "electrodes": keys})

    upwards = displacement_derivatives(model.mesh, model.electrodes, gradients)[2 * 2 + 1]
    assert distance(tank.voltages(upwards)[free], (with_heights(0.03) - with_heights(-0.03)) / 0.06) < 0.2


def back_projection(data, solver, alpha):
    matrix = solver.sensitivity
    weighted = matrix / np.linalg.norm(matrix, axis=0) / np.sqrt(solver.volumes)
    gram = weighted @ matrix.T
    return weighted.T @ np.linalg.solve(gram + 1e-3 * gram.max() * np.eye(len(gram)), data)


@pytest.mark.parametrize("method", ["direct", "one_step", back_projection])
def test_a_ball_is_found_from_the_data_of_another_model(tank_solver, frames, method):
    result = tank_solver.reconstruct(*frames, method=method)
    assert_one(result, [0.4, 0.2, 0.7], 0.08, verdict=None if callable(method) else "reliable")


def test_the_overview_of_a_recording_tracks_the_height(tank_solver):
    overview = Overview(tank_solver.problem, "rising", count=2, searched=True)
    objects = [{"kind": "resistive", "volume": 0.1, "center": [0.1, 0.2, z]} for z in (0.4, 0.9)]
    entries = [{"frame": n, "verdict": "reliable", "ids": [1], "objects": [o]} for n, o in enumerate(objects)]
    overview.add(entries, np.zeros((2, len(tank_solver.centers))))
    [heights] = (ax.lines[0].get_ydata() for ax in overview.figure().axes if ax.get_ylabel() == "z")
    assert heights[:2].tolist() == [0.4, 0.9]


def test_a_result_is_on_the_users_mesh_and_opens_again(tank, tank_solver, frames):
    result = tank_solver.reconstruct(*frames)
    result.save("out")
    assert len(meshio.read("out/result.vtu").cells[0]) == len(tank.electrodes.domain.mesh.cells)
    stored = load_result("out")
    assert stored.score(BALL)[0]["dice"] == result.score(BALL)[0]["dice"] > 0.7
    assert np.isnan(stored.evaluate([[0.9, 0.9, 0.7], [0, 0, 0.7]])).tolist() == [[True, False]]
    stored.plot()


@pytest.mark.parametrize("method", ["direct", "one_step"])
def test_rising_water_is_no_reliable_object(tank_solver, frames, method):
    for solver in (tank_solver, Reconstructor.for_setup(upright())):
        for rise in (0.02, 0.055, 0.08, -0.03):
            result = solver.reconstruct(
                simulate(NOTHING, setup=upright(1.4 + rise))[0], frames[1], method=method
            )
            assert result.objects == [[]] or result.verdicts == ["doubtful"]
    if method == "direct":
        assert_one(
            tank_solver.reconstruct(simulate(BALL, setup=upright(1.43))[0], frames[1]), [0.4, 0.2, 0.7], 0.1
        )


def tall(rise):
    electrodes = {"count": 16, "rings": [0.65, 1.65], "width": 0.19, "height": 0.15}
    return load_setup({"domain": {"radius": 1, "height": 2.3 + rise}, "electrodes": electrodes})


def one_step_on_a_quiet_rig(phantom, rise):
    frames = np.array([simulate(phantom, setup=tall(rise))[0], simulate(NOTHING, setup=tall(0))[1]])
    frames *= np.random.default_rng(0).normal(1, 3e-4, frames.shape)
    return Reconstructor.for_setup(tall(0)).reconstruct(*frames, method="one_step")


def test_what_one_step_leaves_of_a_rise_is_doubtful():
    result = one_step_on_a_quiet_rig(NOTHING, rise=0.1)
    assert result.verdicts == ["doubtful"]
    assert "an artefact of a moved flat side" in str(result.reasons)


def test_a_ball_that_raises_the_water_by_its_volume_stays_reliable():
    result = one_step_on_a_quiet_rig(ball([0.4, 0.2, 1.7], 0.25), rise=4 / 3 * 0.25**3)
    assert_one(result, [0.4, 0.2, 1.7], 0.1)


def test_direct_names_a_large_rise_in_a_shallow_tank():
    def shallow(rise):
        return {"domain": {"radius": 1, "height": 0.8 + rise}, "electrodes": RINGS | {"rings": [0.25, 0.55]}}

    frames = np.array([simulate(NOTHING, setup=shallow(rise))[1] for rise in (0.08, 0)])
    frames *= np.random.default_rng(0).normal(1, 3e-4, frames.shape)
    name = upright_as_mesh("a.npz", load_setup(shallow(0)), 0.17)
    result = Reconstructor.for_setup(shallow(0) | {"domain": {"mesh": name}}).reconstruct(*frames)
    assert "a flat side of the body has moved" in str(result.reasons)


def test_one_ring_about_any_axis_is_doubtful(tank):
    mesh = tank.electrodes.domain.mesh
    name = saved("a.npz", mesh.points[:, [2, 0, 1]], mesh.cells)
    places = [[0, np.cos(angle), np.sin(angle)] for angle in np.pi * np.arange(16) / 8]
    electrodes = load_setup({"domain": {"mesh": name}, "electrodes": {"positions": places}}).electrodes
    np.testing.assert_allclose(np.abs(electrodes.blind_axes), [[1, 0, 0]], atol=0.02)
    assert not len(tank.electrodes.blind_axes)


@pytest.mark.parametrize("method", ["bounded", "refined", "cayley", "iterative", "absolute", "gauss_newton"])
def test_other_methods_and_v_are_refused_by_name(tank_solver, frames, method):
    with pytest.raises(InputError, match=f"the method {method} does not work on a mesh in space"):
        tank_solver.reconstruct(*frames, method=method)
    with pytest.raises(InputError, match="the matrix V is for the unit ball only"):
        Reconstructor.for_domain({"mesh": saved("a.npz", box().points, box().cells)})


def test_a_ball_under_a_planar_array_is_not_taken_for_faulty_channels():
    grid = box((2, 2, 1), (30, 30, 15))
    name = saved("a.npz", 1.1 * np.sinh(3.3 * (grid.points - [1, 1, 1])) + [2.5, 2.5, 0], grid.cells)
    numbers = 1 + np.arange(36).reshape(6, 6)
    channels = [
        line[[a, a + 1, m, m + 1]]
        for line in (*numbers, *numbers.T)
        for a in range(3)
        for m in range(a + 2, 5)
    ]
    electrodes = {"positions": [[x, y, 0] for x in range(6) for y in range(6)], "width": 0.2}
    setup = load_setup(
        {"domain": {"mesh": name}, "electrodes": electrodes, "protocol": {"channels": channels}}
    )
    frames = simulate(ball([3.2, 1.9, -1], 0.55), setup=setup, noise="1%")
    assert_one(Reconstructor.for_setup(setup).reconstruct(*frames), [3.2, 1.9, -1], 0.4, verdict=None)


def test_in_a_slender_column_a_blur_as_wide_as_the_body_is_doubtful():
    mesh = box((1, 1, 6), (5, 5, 30))
    places = [
        [x, y, z] for z in (0.75, 2.25, 3.75, 5.25) for x, y in [(0.5, 0), (1, 0.5), (0.5, 1), (0, 0.5)]
    ]
    electrodes = {"positions": places, "width": 0.3}
    setup = load_setup(
        {"domain": {"mesh": saved("a.npz", mesh.points, mesh.cells)}, "electrodes": electrodes}
    )
    frames = simulate(ball([0.5, 0.5, 2.0], 0.25), setup=setup, noise="1%")
    result = Reconstructor.for_setup(setup).reconstruct(*frames, method="one_step")
    assert 0.5 < result.objects[0][0]["resolution"] < 2.7
    assert any("only roughly" in reason for reason in result.reasons[0])


@pytest.fixture(scope="module")
def column(tmp_path_factory):
    """Returns the setup and the solver of a coarsely meshed column with eight rings of eight electrodes."""
    mesh = box((1, 1, 8), (4, 4, 32))
    name = saved(tmp_path_factory.mktemp("column") / "column.npz", mesh.points, mesh.cells)
    around = [(0.25, 0), (0.75, 0), (1, 0.25), (1, 0.75), (0.75, 1), (0.25, 1), (0, 0.75), (0, 0.25)]
    channels = [
        [8 * ring + a + 1, 8 * ring + a + 2, 8 * other + m % 8 + 1, 8 * other + (m + 1) % 8 + 1]
        for ring in range(8)
        for a in range(0, 8, 2)
        for other in range(ring, min(ring + 2, 8))
        for m in range(a + 2, a + 7, 2)
    ]
    electrodes = {"positions": [[x, y, z] for z in np.arange(0.5, 8) for x, y in around], "width": 0.15}
    setup = load_setup(
        {"domain": {"mesh": name}, "electrodes": electrodes, "protocol": {"channels": channels}}
    )
    return setup, Reconstructor.for_setup(setup)


@pytest.mark.parametrize(
    ("method", "center", "radius", "verdict"),
    [
        pytest.param("direct", [0.3, 0.5, 3.5], 0.15, "reliable", id="a coarse mesh causes no doubt"),
        pytest.param("direct", [0.5, 0.5, 3], 0.12, None, id="a ball of under four voxels is listed"),
        pytest.param("one_step", [0.5, 0.5, 3], 0.25, None, id="a ball that few channels see is not noise"),
    ],
)
def test_a_ball_in_a_long_column_is_found(column, method, center, radius, verdict):
    setup, solver = column
    frames = simulate(ball(center, radius), setup=setup, noise="1%")
    assert_one(solver.reconstruct(*frames, method=method), center, 0.15, verdict=verdict)


@pytest.mark.parametrize("method", ["direct", "one_step"])
def test_an_empty_column_has_no_object_and_no_doubt(column, method):
    setup, solver = column
    empty = simulate(NOTHING, setup=setup)[1]
    frames = empty * np.random.default_rng(1).normal(1, 0.01, (13, len(empty)))
    result = solver.reconstruct(frames[1:], frames[0], method=method)
    assert result.objects == [[]] * 12
    assert result.verdicts == ["reliable"] * 12


def test_an_object_without_an_outline_is_named(tank_solver, frames, monkeypatch):
    monkeypatch.setattr(voxels, "SPECK_VOXELS", voxels.SIDE**3)
    result = tank_solver.reconstruct(*frames)
    assert result.objects == [[]]
    assert "too small to outline" in str(result.reasons)


def test_the_ball_in_the_dome(data):
    case = data.parent / "cases/meshes/own-mesh-dome"
    files = case / "ball.csv", "--reference", case / "empty.csv", "--setup", case / "dome.yaml"
    assert main(["reconstruct", *map(str, files), "-o", "out"]) == 0
    assert_one(load_result("out/ball"), [30, -20, 30], 5)


def test_the_measured_targets_in_the_mesh_of_their_tank(data):
    solver = Reconstructor.for_setup({"preset": "ktc2023", "domain": {"mesh": data / "meshes/ktc_tank.mat"}})
    reference = loadmat(data / "ktc2023/ref.mat")["Uelref"].ravel()
    for number in range(1, 5):
        [objects] = solver.reconstruct(
            loadmat(data / f"ktc2023/data{number}.mat")["Uel"].ravel(), reference
        ).objects
        labels = loadmat(data / f"ktc2023/true{number}.mat")["truth"]
        kinds = {1: "resistive", 2: "conductive"}
        assert sorted(item["kind"] for item in objects) == sorted(
            kinds[label] for label in np.unique(labels)[1:]
        )
        for item in objects:
            # The mesh has electrode 1 at +x, and the labels have it at the top.
            row, column = ndimage.center_of_mass(labels == (1 if item["kind"] == "resistive" else 2))
            true = 0.115 * (1 - (np.array([row, column]) + 0.5) / 128)
            assert np.linalg.norm(item["center"][:2] - true) < 0.010


@pytest.mark.slow
@pytest.mark.parametrize(
    ("keys", "center", "radius", "width"),
    [
        (
            {"domain": {"mesh": "meshes/newborn_head.mat", "regions": {2: 0.03}}},
            [0.08, 0.06, 0.06],
            0.011,
            0.105,
        ),
        (
            {
                "domain": {"mesh": "devices/eidors_thorax.mat"},
                "electrodes": {"count": 16, "rings": [165, 255]},
            },
            [90, -20, 210],
            35,
            270,
        ),
    ],
)
def test_a_ball_in_a_head_with_a_skull_and_in_a_chest_with_two_belts(data, keys, center, radius, width):
    setup = load_setup(keys | {"domain": keys["domain"] | {"mesh": data / keys["domain"]["mesh"]}})
    frames = simulate(ball(center, radius, 3), setup=setup, noise="1%")
    assert_one(Reconstructor.for_setup(setup).reconstruct(*frames), center, width / 10, "conductive")
