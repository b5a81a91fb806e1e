import json
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from eitshape import Reconstructor, load_result, load_setup, read_frames
from eitshape.cli.main import main
from eitshape.solving.settings import Settings
from eitshape_lab.electrodes.model import simulate_transfer
from eitshape_lab.recordings.breaths import find_breaths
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
    problem = Reconstructor.for_setup(setup, 0.1).problem
    series = problem.series(frames, frames, Settings())
    write_ventilation(problem, series, np.arange(len(frames)), None, Path(), Settings())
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


def trial(seed):
    """40 uneven breaths, with a heartbeat, noise, steps of PEEP, a sigh and a bad frame."""
    generator = np.random.default_rng(seed)
    period = generator.choice([6, 10, 25, 80])
    phases = np.cumsum(np.repeat(generator.uniform(0.85, 1.15, 60), period)) / period
    phases = phases[phases < 40]
    depths = generator.uniform(0.8, 1.2, 40)
    depths[generator.integers(40)] = 4
    air = depths[phases.astype(int)] * np.sin(np.pi * phases) ** 2
    for start in generator.uniform(3, 37, generator.integers(5)):
        air += generator.uniform(-4, 4) * np.clip((phases - start) / generator.uniform(0.1, 3), 0, 1)
    air += 0.15 * np.sin(np.pi * phases * 5.3) ** 2 + generator.normal(0, 0.02, len(air))
    air[generator.integers(len(air))] += generator.choice([-20, 20])
    return 0.05 * air


def test_breaths_survive_steps_sighs_and_bad_frames():
    counts = np.array([len(find_breaths(trial(seed), 1e-3, None)) for seed in range(100)])
    # A breath within a steep step has no wave of its own.
    assert np.mean(np.abs(counts - 40) <= 2) >= 0.95
    assert 34 <= counts.min() <= counts.max() <= 42


@pytest.mark.parametrize(("rate", "heart"), [(12, 0.4), (80, 0)])
def test_a_deep_heartbeat_and_the_breaths_of_a_newborn(rate, heart):
    times = np.arange(0, 120, 1 / 20)
    air = np.sin(np.pi * times * rate / 60) ** 2 + heart * np.sin(np.pi * times * 100 / 60) ** 2
    assert len(find_breaths(0.05 * air, 1e-4, times)) == 2 * rate


def test_a_step_of_peep_shows_in_the_level_and_z_is_the_difference_of_two_stored_images():
    frames = chest(1, 1, height=0.3)
    frames[90:] += 2 * change((RIGHT + 0.3j, 0.3, 0.8))
    np.save("chest.npy", frames)
    breaths = commanded("chest.npy", "--setup", "goemf", "--no-objects")
    assert len(breaths) == 4
    assert breaths.end_expiratory_level[3] - breaths.end_expiratory_level[0] == pytest.approx(
        breaths.tidal[0], rel=0.2
    )
    layers = breaths[[f"layer_{number}" for number in (1, 2, 3, 4)]].iloc[0]
    assert layers.sum() == pytest.approx(1, abs=1e-4)
    assert layers.idxmax() == "layer_2"
    result, volumes = load_result("out/chest"), Reconstructor.for_setup("goemf", 0.1).volumes
    tidal = result.kappa[breaths.start[0] - 1] - result.kappa[breaths.end[0] - 1]
    assert np.average(tidal, weights=volumes) == pytest.approx(breaths.tidal[0], rel=1e-3)


def test_a_long_pause_is_a_warning():
    np.save("chest.npy", np.vstack([chest(1, 1)[10::4], chest()[:60]]))
    commanded("chest.npy", "--setup", "goemf", "--no-objects")
    assert "has no breath" in str(load_result("out/chest").warnings)
