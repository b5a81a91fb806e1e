"""What changes in a rig between two frequencies is no object."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from eitshape import Reconstructor, load_setup
from eitshape.cli.main import main
from eitshape.geometry.phantom import Phantom
from eitshape.io.descriptions.phantoms import phantom_from
from eitshape_lab.benchmark.frequencies import leaking_potentials
from eitshape_lab.electrodes.extruded.model import extruded_transfers
from eitshape_lab.electrodes.layouts import usual_layout
from eitshape_lab.electrodes.model import current_basis, simulate_transfer
from eitshape_lab.errors.dispersion import stray_errors
from support import assert_objects, disks, distance

SETUP = load_setup({"electrodes": {"count": 16, "width": 0.17}})
EMPTY = Phantom(())


@pytest.fixture(scope="module")
def tank():
    return Reconstructor.for_setup(SETUP, 0.06)


def transfer_of(phantom=EMPTY, contact=0.02):
    return simulate_transfer(phantom, SETUP.electrodes, contact, h=0.12)[0]


def values_of(transfer, stray=0j, is_sink_grounded=False, seed=0):
    potentials = leaking_potentials(SETUP, transfer, np.full(16, stray + 1e-12j), is_sink_grounded)
    values = SETUP.grid.read(potentials, SETUP.measure).ravel()[usual_layout(SETUP).places]
    noise = np.random.default_rng(seed).normal(0, 5e-4, (len(values), 2)) @ [1, 1j]
    return values * (1 + noise)


@pytest.mark.parametrize("is_sink_grounded", [False, True])
def test_leaking_cables_obey_kirchhoff_and_the_errors_are_their_derivatives(is_sink_grounded):
    transfer, admittances = transfer_of(), 0.02j * np.linspace(0.5, 1.5, 16)
    potentials = leaking_potentials(SETUP, transfer, admittances, is_sink_grounded)
    into_body = potentials @ current_basis(16) @ np.linalg.inv(transfer) @ current_basis(16).T
    is_free = SETUP.drive.T >= 0 if is_sink_grounded else np.ones((16, 16), bool)
    assert distance((into_body + admittances * potentials)[is_free], SETUP.drive.T[is_free]) < 1e-10

    step, errors = 1e-4, stray_errors(SETUP, transfer)
    ahead, behind = (
        SETUP.grid.read(
            leaking_potentials(SETUP, transfer, np.full(16, size), is_sink_grounded), SETUP.measure
        )
        for size in (step, -step)
    )
    assert distance(errors["stray"][int(is_sink_grounded)], (ahead - behind) / (2 * step)) < 1e-4
    second = (ahead + behind - 2 * SETUP.voltages(transfer)) / (2 * step**2)
    assert distance(errors["stray²"][int(is_sink_grounded)], second) < 1e-3


@pytest.mark.parametrize("method", ["direct", "one_step"])
@pytest.mark.parametrize("part", ["real", "imaginary"])
def test_an_empty_tank_shows_no_object(tank, method, part):
    polarised = values_of(transfer_of(contact=0.2 * np.exp(-0.7j)), seed=1)
    plain = values_of(transfer_of(), seed=1)
    for high, low in (
        (values_of(transfer_of()), polarised),
        (values_of(transfer_of(), 0.02j), plain),
        (values_of(transfer_of(), 0.02j, is_sink_grounded=True), polarised),
    ):
        assert tank.reconstruct(high, low, method=method, part=part, difference="frequency").objects == [[]]


def test_a_rod_whose_contrast_changes_is_found_among_these_errors(tank):
    low = values_of(transfer_of(disks((0.4 + 0.3j, 0.2, 0.5)), 0.2 * np.exp(-0.7j)), seed=1)
    high = values_of(transfer_of(disks((0.4 + 0.3j, 0.2, 1.2))), 0.02j)
    result = tank.reconstruct(high, low, difference="frequency")
    assert_objects(result.objects[0], [("c", 0.4 + 0.3j)], 0.06)
    assert result.verdicts == ["reliable"]


@pytest.mark.slow
def test_a_spectrum_in_a_tank_with_a_height(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("s.yaml").write_text("domain: {radius: 1, height: 1}\nelectrodes: {count: 16, z: 0.5, width: 0.15}")
    setup = load_setup("s.yaml")
    ball = {"shape": "ball", "center": [0.4, 0, 0.5], "radius": 0.3, "conductivity": 0.1}
    full, empty = extruded_transfers(phantom_from({"inclusions": [ball]}), setup.electrodes, setup.contact)
    potentials = np.array([setup.potentials(empty), setup.potentials(full)]) + 0j
    lines = [9, "tank", "2020.01.01. 12:00:00.000", 1e3, 1e5, 1, 2, 0.001, 10]
    for source in range(16):
        lines += [f"{source + 1} {(source + 1) % 16 + 1}"]
        lines += ["\t".join(map(str, row.view(float))) for row in potentials[:, source]]
    Path("a.eit").write_text("\n".join(map(str, lines)))
    line = "a.eit --setup s.yaml --difference frequency --h 0.2 -o out"
    assert main(["reconstruct", *line.split()]) == 0
    last = pd.read_csv("out/a/spectrum.csv").iloc[-1]
    assert [last.x, last.y, last.z] == pytest.approx([0.4, 0, 0.5], abs=0.1)
    assert -2.6 < last.kappa_real < -0.65  # within a factor of 2 of 3(σ − 1)/(σ + 2)
