import json
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from eitshape import Reconstructor, load_setup, read_frames
from eitshape.cli.main import main
from eitshape.io.numbers.datafiles import Source
from eitshape.measurement.request import Input
from eitshape_lab.electrodes.model import simulate_transfer
from eitshape_lab.recordings.ventilation import write_ventilation
from recordings import ROTATING, values
from support import disks

RIGHT, LEFT, HEART = -0.45 + 0j, 0.45 + 0j, 0.1 + 0.5j
FRAMES, BREATH, BEAT = 160, 40, 9


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@cache
def change(*organs):
    setup = load_setup("goemf")
    full, empty = simulate_transfer(disks(*organs), setup.electrodes, h=0.1)
    potentials, (a, _, m, n) = setup.potentials(full - empty), ROTATING.T
    return potentials[a, n] - potentials[a, m]


def chest(right=0.0, left=0.0, heart=1.0, noise=0.002, height=0.0):
    """Lungs of equal size, whose κ falls by `right` and `left` times that of σ = 0.8."""
    times = np.arange(FRAMES)[:, None]
    lungs = right * change((RIGHT + 1j * height, 0.3, 0.8)) + left * change((LEFT + 1j * height, 0.3, 0.8))
    frames = values()[0] + lungs * np.sin(np.pi * (times - 10) / BREATH) ** 2
    frames = frames + heart * change((HEART, 0.2, 1.08)) * np.sin(np.pi * times / BEAT) ** 2
    return frames * (1 + noise * np.random.default_rng(0).standard_normal(frames.shape))


def breaths_of(frames, setup="goemf"):
    """Without the search for objects, which takes far longer."""
    solver = Reconstructor.for_setup(setup, 0.1)
    item = Input(Source.parse("chest"), solver, frames, frames)
    write_ventilation(solver.problem, item, np.arange(len(frames)), Path())
    return pd.read_csv("ventilation.csv")


def commanded(source, *options):
    line = [str(source), *options, "--reference-frames", "all", "--ventilation", "--h", "0.1", "-o", "out"]
    assert main(["reconstruct", *line]) == 0
    assert Path("out", Path(source).stem, "tidal.png").exists()
    return pd.read_csv(Path("out", Path(source).stem, "ventilation.csv"))


@pytest.mark.parametrize(("left", "height"), [(0.5, 0.0), (0.35, 0.3)])
def test_known_shares_and_breaths_beside_a_heartbeat(left, height):
    breaths = breaths_of(chest(2 * (1 - left), 2 * left, height=height))
    assert np.abs(breaths.start - (11 + BREATH * np.arange(4))).max() <= 5
    assert np.abs(breaths.end - (31 + BREATH * np.arange(4))).max() <= 5
    assert breaths.left.mean() == pytest.approx(left, abs=0.04)
    assert np.allclose([breaths.left + breaths.right, breaths.ventral + breaths.dorsal], 1, atol=1e-4)
    assert breaths.center_of_ventilation.mean() == pytest.approx((1 - height) / 2, abs=0.03)


def test_a_loose_electrode_does_not_move_the_shares():
    frames = chest(1, 1)
    loose = (ROTATING == 4).any(axis=1)
    frames[:, loose] *= 1 + 0.1 * np.random.default_rng(1).standard_normal((FRAMES, loose.sum()))
    breaths = breaths_of(frames)
    assert len(breaths) == 4
    assert breaths.left.mean() == pytest.approx(0.5, abs=0.06)


@pytest.mark.parametrize(("heart", "noise"), [(1.0, 0.001), (0.0, 0.03)])
def test_a_heartbeat_or_noise_is_no_breathing(heart, noise):
    assert breaths_of(chest(heart=heart, noise=noise)).empty


def test_the_command_numbers_the_frames_of_the_file_and_warns_of_no_breathing():
    np.save("chest.npy", chest(1, 1))
    breaths = commanded("chest.npy", "--setup", "goemf", "--frames", "46-140:5")
    assert np.abs(breaths.end - [71, 111]).max() <= 5
    assert commanded("chest.npy", "--setup", "goemf", "--frames", "1-4").empty
    assert "No breathing" in str(json.loads(Path("out/chest/summary.json").read_text())["warnings"])


@pytest.mark.parametrize("pig", [1, 2])
def test_the_left_share_falls_after_the_injury(data, pig):
    control, injury = (
        breaths_of(read_frames(data / f"hard/pig_{pig}_{state}.raw"), "sheffield").left
        for state in ("control", "injury")
    )
    assert min(len(control), len(injury)) >= 40
    assert injury.quantile(0.95) < control.quantile(0.05)
