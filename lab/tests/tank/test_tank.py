"""Each quirk of a rig, put on simulated voltages."""

from dataclasses import replace

import numpy as np
import pytest

from eitshape import InputError, Reconstructor, load_setup
from eitshape.forward.noise import add_noise
from eitshape.geometry.phantom import Phantom
from eitshape_lab.benchmark.conditions import LABORATORY, measured
from eitshape_lab.electrodes.layouts import simulate_frames
from eitshape_lab.electrodes.setup import Setup, Stated
from support import assert_objects, disks, distance, mean_dice

PHANTOM = disks((0.45 + 0.2j, 0.2, 5), (-0.3 - 0.35j, 0.22, 0.1))
EXPECTED = [("c", 0.45 + 0.2j), ("r", -0.3 - 0.35j)]
SETUP = replace(Setup.even(16, "adjacent"), stated=Stated())
FREE = ~SETUP.driven


def noisy_frames(setup, phantom=PHANTOM):
    data, reference = simulate_frames(phantom, setup)
    return reference + add_noise(data - reference, 0.005, 0), reference


@pytest.fixture(scope="module")
def grids():
    return np.reshape(noisy_frames(replace(SETUP, stated=Stated(driven="kept"), contact=0.03)), (2, 16, 16))


@pytest.fixture(scope="module")
def tank():
    return Reconstructor.for_setup(SETUP, h=0.06)


def from_source(grid):
    return np.array([np.roll(row, -number) for number, row in enumerate(grid)])


def gains(spread):
    return np.exp(np.random.default_rng(0).normal(0, spread, (16, 16)))


QUIRKS = {
    "dropped": (
        lambda g: g[FREE],
        "order: electrode-1, grouping: injection, driven: dropped, values: magnitude",
    ),
    "kept": (lambda g: g.ravel(), "driven: kept, values: signed"),
    "a grid": (lambda g: g, "driven: kept"),
    "from the source": (lambda g: from_source(g)[:, 2:-1].ravel(), "order: source"),
    "by measurement": (lambda g: from_source(g)[:, 2:-1].T, "order: source, grouping: measurement"),
    "magnitudes in mV": (lambda g: 1e3 * np.abs(g).ravel(), "values: magnitude"),
    "opposite sign": (lambda g: -g.ravel(), "values: signed"),
    "complex": (lambda g: g[FREE] * np.exp(2j), "complex"),
    "two columns": (lambda g: np.outer(g[FREE], [0.9, -0.3]), "real and imaginary"),
    "zeros and gains": (lambda g: (np.abs(g) * FREE * gains(1.5)).ravel(), "driven: zeros"),
    "gains": (lambda g: (g * gains(0.3))[FREE], "gain of its own"),
    "lost channels": (lambda g: np.where(gains(1) > 4, np.nan, g)[FREE], "dropped"),
    "a leading value": (lambda g: np.append(0.001, g[FREE]), "extra_value: first"),
}


@pytest.mark.parametrize("quirk", QUIRKS)
def test_a_quirk_is_detected_and_named(tank, grids, quirk):
    listed, words = QUIRKS[quirk]
    result = tank.reconstruct(listed(grids[0]), reference=listed(grids[1]))
    assert_objects(result.objects[0], EXPECTED, 0.06)
    assert words in " ".join(result.notes)
    assert not result.warnings


def test_frames_as_rows_or_columns_equal_single_frames(tank, grids):
    data, reference = grids[0][FREE], grids[1][FREE]
    frames = np.array([data, (data + reference) / 2, np.where(np.arange(208) == 7, np.nan, data), reference])
    singles = [tank.reconstruct(frame, reference).kappa[0] for frame in frames]
    for stack in (frames, frames.T):
        result = tank.reconstruct(stack, reference)
        assert distance(result.kappa, singles) < 1e-8
    assert [len(objects) for objects in result.objects] == [2, 2, 2, 0]


def test_background_and_contacts_are_fitted(tank, grids):
    note = next(line for line in tank.reconstruct(grids[0] / 4, grids[1] / 4).notes if "Fitted" in line)
    conductance, contact = (float(part.split()[0].rstrip(".")) for part in note.split("= ")[1:])
    assert conductance == pytest.approx(4, rel=0.02)
    assert contact == pytest.approx(0.03, rel=0.2)


def test_without_a_reference_the_model_stands_in(tank, grids):
    result = tank.reconstruct(grids[0][FREE])
    assert_objects(result.objects[0], EXPECTED, 0.08)
    assert "no reference" in result.warnings[0]


def test_a_faulty_electrode_is_named_and_can_be_dropped(tank, grids):
    touching = ~SETUP.avoiding((10,))
    data = (grids[0] * np.where(touching, gains(0.2), 1))[FREE]
    result = tank.reconstruct(data, grids[1][FREE])
    assert result.warnings == [
        "Electrode 11 looks faulty, so those values are left out. "
        "Check the contact and the cable, or add --drop 11."
    ]
    result = Reconstructor.for_setup(replace(SETUP, dropped=(10,)), 0.06).reconstruct(data, grids[1][FREE])
    assert_objects(result.objects[0], EXPECTED, 0.08)
    assert not result.warnings


@pytest.mark.parametrize(("junk", "in_reference"), [(0, False), (0.05, False), (0.05, True)])
def test_a_broken_electrode_is_left_out(tank, grids, junk, in_reference):
    broken = np.where(SETUP.avoiding((4,)), grids, np.random.default_rng(1).normal(0, junk, grids.shape))
    result = tank.reconstruct(broken[0][FREE], (broken if in_reference else grids)[1][FREE])
    assert "Electrode 5 looks faulty" in result.warnings[0]
    assert_objects(result.objects[0], EXPECTED, 0.08)


def test_data_that_fit_no_reading_are_refused(tank, grids):
    reference, generator = grids[1][FREE], np.random.default_rng(0)
    skipping = noisy_frames(replace(Setup.even(16, "skip-2"), stated=Stated(driven="kept")))
    for data, empty, cause in [
        (reference, generator.permutation(reference), "no reading"),
        (reference, generator.normal(size=208), "no reading"),
        (reference, np.zeros(208), "zero"),
        (generator.permutation(reference), reference, "unlike the reference"),
        (from_source(grids[0])[:, 2:-1].ravel(), reference, "unlike the reference"),
        (1000 * reference, reference, "unlike the reference"),
        (-reference, reference, "unlike the reference"),
        (*skipping, "skip-2"),
        (reference[:200], reference, "200 values"),
        (grids[0].ravel(), reference, "reference has 208"),
    ]:
        with pytest.raises(InputError, match=cause):
            tank.reconstruct(data, empty)


def test_two_readings_that_fit_are_refused_until_one_is_stated(tank, grids):
    blend = np.sqrt(grids[1][FREE] * from_source(grids[1])[:, 2:-1].ravel())
    data = blend * (grids[0] / grids[1])[FREE]
    with pytest.raises(InputError, match="two readings|no reading"):
        tank.reconstruct(data, blend)
    stated = Reconstructor.for_setup(replace(SETUP, stated=Stated("electrode-1", gains=True)), 0.06)
    assert_objects(stated.reconstruct(data, blend).objects[0], EXPECTED, 0.06)


@pytest.mark.parametrize(
    ("count", "drive"), [(8, "adjacent"), (16, "opposite"), (16, "skip-4"), (12, "trigonometric")]
)
def test_other_protocols(count, drive):
    setup = replace(Setup.even(count, drive), stated=Stated())
    result = Reconstructor.for_setup(setup, 0.06).reconstruct(*noisy_frames(setup))
    assert_objects(result.objects[0], EXPECTED, 0.12)


@pytest.mark.parametrize("method", ["direct", "bounded", "refined"])
def test_a_rectangle_in_the_users_units(tmp_path, method):
    (tmp_path / "box.yaml").write_text(
        "domain: {outline: [[10, 0], [40, 0], [40, 20], [10, 20]]}\nelectrodes: {count: 16, width: 2}"
    )
    setup = load_setup(tmp_path / "box.yaml")
    result = Reconstructor.for_setup(setup).reconstruct(
        *noisy_frames(setup, disks((31 + 12j, 3, 0.3))), method=method
    )
    assert_objects(result.objects[0], [("r", 31 + 12j)], 0.8)
    assert result.objects[0][0]["area"] == pytest.approx(9 * np.pi, rel=0.4)
    np.testing.assert_allclose(
        [result.points.min(axis=0), result.points.max(axis=0)], [[10, 0], [40, 20]], atol=1e-6
    )


def test_an_imperfect_rig_gives_sharp_shapes_and_an_empty_tank_stays_empty():
    setup = replace(SETUP, stated=Stated(driven="kept"))
    tank = Reconstructor.for_setup(setup)
    assert (
        mean_dice(
            tank.reconstruct(
                *measured(setup, PHANTOM, LABORATORY, np.random.default_rng(0)), method="refined"
            ),
            PHANTOM,
        )
        > 0.9
    )
    for seed in range(6):
        assert tank.reconstruct(
            *measured(setup, Phantom(()), LABORATORY, np.random.default_rng(seed)), method="refined"
        ).objects == [[]]
