"""The enclosure never misses, is not much larger than the objects, and refuses what it cannot prove."""

import numpy as np
import pytest

from eitshape import InputError, Reconstructor, read_frames, simulate
from eitshape.forward.background import UnitFields
from eitshape.forward.closed_forms import eccentric_disk
from eitshape.forward.currents import linear_data
from eitshape.geometry.domain import UNIT_DISK
from eitshape.geometry.medium import Medium
from eitshape.geometry.mesh import disk_mesh
from eitshape.geometry.quadrature import cell_quadrature, disk_quadrature
from eitshape.geometry.raster import locate
from eitshape.inverse.enclosure import cells_meeting, covering_disks, disk_data, monotonicity_constants

RADIUS = 0.15
RIM = np.exp(2j * np.pi * np.arange(90) / 90)


@pytest.fixture(scope="module")
def solver():
    return Reconstructor.for_disk(16, 0.03)


def scene_of(generator, count, radii, reach=0.97):
    """Lists separate disks, each as its centre and radius."""
    disks = []
    while len(disks) < count:
        center, radius = complex(*generator.uniform(-1, 1, 2)), generator.uniform(*radii)
        if abs(center) + radius < reach and all(abs(center - c) > radius + r + 0.05 for c, r in disks):
            disks.append((center, radius))
    return disks


def phantom_of(disks, conductivities):
    return {
        "inclusions": [
            {"shape": "disk", "center": [center.real, center.imag], "radius": radius, "conductivity": sigma}
            for (center, radius), sigma in zip(disks, np.broadcast_to(conductivities, len(disks)).tolist())
        ]
    }


def covers(solver, cells, disks):
    points = np.concatenate(
        [center + share * radius * RIM for center, radius in disks for share in (0, 0.5, 1)]
    )
    unit = solver.problem.domain.to_unit(np.column_stack([points.real, points.imag]))
    return cells[locate(solver.problem.space.mesh, unit)[0]].all()


def test_the_data_of_a_disk_are_those_of_a_quadrature():
    centers = np.array([0, 0.3 - 0.5j, -0.7 + 0.1j])
    expected = [linear_data(*disk_quadrature(center, 0.2, 24), 24) for center in centers]
    np.testing.assert_allclose(disk_data(UnitFields(Medium(), 24), centers, 0.2), expected, atol=1e-15)


@pytest.mark.parametrize("conductivity", [0.01, 0.5, 0.95, 1.05, 2, 100])
def test_the_constant_is_valid_for_one_disk_and_no_larger_one_is(conductivity):
    fields = UnitFields(Medium(), 40)
    for center, radius in [(0j, 0.6), (0.3 + 0.2j, 0.2), (0.5j, 0.4)]:
        centers = np.array([center])
        signed = np.sign(conductivity - 1) * eccentric_disk(center, radius, conductivity, 40)
        [constant] = monotonicity_constants(Medium(), conductivity, centers, radius)
        [unit] = disk_data(fields, centers, radius)
        assert np.linalg.eigvalsh(signed - constant * unit).min() > -1e-14
        assert np.linalg.eigvalsh(signed - 1.05 * constant * unit).min() < -1e-8


def test_the_cover_holds_a_lone_disk_wherever_it_lies():
    """Only disks within the object pass, so no grid of centres would ever hit the one that has its radius."""
    generator = np.random.default_rng(0)
    for _ in range(200):
        radius = generator.uniform(0.05, 0.6)
        center = (1 - radius) * min(generator.uniform(0, 1.3), 1) * np.exp(2j * np.pi * generator.random())

        def passes(middles, tested, center=center, radius=radius):
            return np.abs(middles - center) + tested <= radius

        [(middles, outer)] = covering_disks(passes, UNIT_DISK, radius)
        assert np.abs(middles - center).min() + radius <= outer <= 1.04 * radius


def test_every_cell_that_meets_a_disk_is_marked_even_if_the_disk_is_the_smaller():
    mesh, generator = disk_mesh(0.4), np.random.default_rng(0)
    points, _ = cell_quadrature(mesh, np.arange(len(mesh.cells)), 12)
    for center, radius in zip(generator.choice(points.ravel(), 300), generator.uniform(0.01, 0.3, 300)):
        marked = cells_meeting(mesh, [(np.array([center]), radius)])
        assert marked[np.abs(points - center).min(axis=1) <= radius].all() and marked.mean() < 0.5


@pytest.mark.parametrize("seed", range(12))
def test_it_never_misses_even_under_the_worst_noise(solver, seed):
    generator, fields = np.random.default_rng(seed), solver.problem.fields
    sign, noise = (-1) ** seed, [1e-6, 1e-3, 3e-2][seed % 3]
    least = np.exp(sign * generator.uniform(0.05, 4))
    # The first disk has just the stated radius and contrast, and so leaves the test no slack.
    disks = scene_of(generator, 1 + seed // 4, (RADIUS, 0.3))
    disks[0] = disks[0][0], RADIUS
    exact = simulate(phantom_of(disks, least ** np.arange(1, len(disks) + 1) ** 0.5), 16, forward="integral")
    first = np.array([disks[0][0]])
    own = monotonicity_constants(fields.medium, least, first, RADIUS) * disk_data(fields, first, RADIUS)[0]
    weakest = np.linalg.eigh(sign * exact - own)[1][:, 0]
    white = generator.normal(size=(16, 16))
    for error in (
        -sign * np.outer(weakest, weakest),
        -sign * own,
        -sign * np.eye(16),
        -exact,
        white - white.T,
    ):
        data = exact + noise * np.linalg.norm(exact) / np.linalg.norm(error) * error
        assert covers(solver, solver.enclosure(data, noise, least, RADIUS), disks)


@pytest.mark.parametrize("shape", ["loop", "two_circles"])
def test_it_holds_for_data_from_finite_elements_without_noise(solver, shape):
    parts = {"loop": [(0.5 * z, 0.1) for z in RIM], "two_circles": [(-0.4 - 0.3j, 0.2), (0.4 + 0.35j, 0.2)]}
    assert covers(solver, solver.enclosure(simulate(shape, 16), 0, 2, parts[shape][0][1]), parts[shape])


def test_at_little_noise_its_median_area_is_within_three_times_that_of_the_objects():
    solver, generator, ratios = Reconstructor.for_disk(), np.random.default_rng(1), []
    for number, conductivity in enumerate([2, 0.5, 10, 0.1, 2, 0.5, 5, 0.2, 1.2]):
        disks = scene_of(generator, 1 + number % 3, (RADIUS, 0.3), reach=0.9)
        data = simulate(phantom_of(disks, conductivity), noise="0.1%", seed=number, forward="integral")
        cells = solver.enclosure(data, noise="0.1%", conductivity=conductivity, radius=RADIUS)
        assert cells.dtype == bool and covers(solver, cells, disks)
        ratios.append(solver.volumes[cells].sum() / sum(np.pi * radius**2 for _, radius in disks))
    assert np.median(ratios) <= 3


@pytest.mark.parametrize(
    ("domain", "center", "scale", "conductivity"),
    [
        ({"outline": np.column_stack([30 * RIM.real + 100, 20 * RIM.imag])}, 110 + 5j, 30, 0.2),
        ({"arc": [0, 0.5]}, 0.2 + 0.5j, 1, 3),
        ({"background": phantom_of([(0j, 0.7)], 0.3)}, 0.2 + 0.1j, 1, 3),
    ],
    ids=["ellipse", "arc", "core"],
)
def test_it_holds_in_other_bodies_and_in_their_units(domain, center, scale, conductivity):
    solver, disks = Reconstructor.for_domain(domain, 8, 0.06), [(center, 0.2 * scale)]
    background = 0.3 if "background" in domain else 1
    data = simulate(phantom_of(disks, conductivity * background), 8, "0.1%", domain=domain)
    with pytest.warns(UserWarning, match="proved for the unit disk only"):
        cells = solver.enclosure(data, "0.2%", conductivity, 0.2 * scale)
    assert covers(solver, cells, disks)
    assert solver.volumes[cells].sum() < solver.volumes.sum() / 2


def test_an_empty_body_has_an_empty_enclosure(solver):
    assert not solver.enclosure(np.zeros((16, 16)), 0.01, 2, RADIUS).any()


DISK = eccentric_disk(0.3, 0.2, 2.0, 16)
MIXED = simulate(phantom_of([(0.5, 0.2), (-0.5, 0.2)], [2, 0.5]), 16, forward="integral")


@pytest.mark.parametrize(
    ("data", "settings", "words"),
    [
        (-DISK, {}, "resistive objects, or has the wrong sign"),
        (DISK, {"conductivity": 0.5}, "conductive objects, or has the wrong sign"),
        (MIXED, {}, "resistive objects too"),
        (simulate("disk", 16, "1%", forward="integral"), {"noise": "0.5%"}, "the noise is larger"),
        (DISK, {"radius": 0.3}, "smaller or fainter"),
        (DISK, {"conductivity": 10, "radius": 0.2}, "smaller or fainter"),
        (DISK, {"conductivity": 1}, "least contrast"),
        (DISK, {"conductivity": -2}, "least contrast"),
        (DISK, {"radius": 0}, "radius must be from 0.01"),
        (DISK, {"radius": 15}, "to below 1"),
        (DISK, {"noise": 5}, "noise must be a fraction"),
        (1000 * DISK, {}, "Check its units"),
        (DISK * np.nan, {}, "NaN"),
        (DISK * 1j, {}, "complex"),
        (np.array([DISK, DISK]), {}, "one V of 16 × 16"),
    ],
)
def test_it_refuses_what_the_proof_does_not_cover(solver, data, settings, words):
    with pytest.raises(InputError, match=words):
        solver.enclosure(data, **{"noise": "1%", "conductivity": 2, "radius": RADIUS} | settings)


def test_it_takes_a_v_from_a_file_and_says_what_it_assumes(solver, tmp_path):
    np.savetxt(tmp_path / "V.csv", DISK, delimiter=",")
    with pytest.warns(UserWarning, match="assumes radius=0.15"):
        cells = solver.enclosure(read_frames(tmp_path / "V.csv"), noise="1%", conductivity=2)
    np.testing.assert_array_equal(cells, solver.enclosure(DISK, 0.01, 2, 0.15))


def test_it_refuses_the_ball():
    with pytest.raises(InputError, match="plane bodies"):
        Reconstructor.for_ball(3, 0.4).enclosure(np.eye(3), 0.01, 2, RADIUS)
