import json
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from eitshape import Reconstructor, load_result, load_setup, read_frames, simulate
from eitshape.cli.main import main
from eitshape.solving.settings import Settings
from eitshape_lab.electrodes.model import simulate_transfer
from eitshape_lab.recordings.breaths import find_breaths, longest_pause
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
    line = [str(source), "--reference-frames", "all", "--ventilation", "--h", "0.1", "-o", "out", *options]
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


def with_rates(rates, counts, seed):
    """Uneven breaths at these rates a minute, with a heartbeat and noise, at 20 frames a second."""
    generator = np.random.default_rng(seed)
    lengths = np.repeat(60 / np.array(rates), counts) * generator.uniform(0.9, 1.1, sum(counts))
    times = np.arange(0, lengths.sum(), 1 / 20)
    phases = np.interp(times, np.append(0, lengths.cumsum()), np.arange(len(lengths) + 1))
    heart = 0.1 * np.sin(np.pi * times * 95 / 60) ** 2
    return 0.05 * (np.sin(np.pi * phases) ** 2 + heart + generator.normal(0, 0.01, len(times))), times


@pytest.mark.parametrize(
    ("rates", "counts"),
    [
        ([10, 40], [7, 12]),
        ([45, 12], [40, 6]),
        ([15, 60, 15], [20, 7, 6]),
        (np.geomspace(10, 42, 30), [1] * 30),
    ],
    ids=["faster", "slower", "a burst", "gradual"],
)
def test_every_breath_is_found_when_the_rate_changes(rates, counts):
    for seed in range(5):
        air, times = with_rates(rates, counts, seed)
        for known_times in (times, None):
            breaths = find_breaths(air, 5e-4, known_times)
            assert len(breaths) == sum(counts)
            assert longest_pause(breaths, len(air)) < 2


def test_an_electrode_that_comes_loose_is_named_though_the_reference_is_the_mean_of_all():
    frames, on_fifth = chest(1, 1), (ROTATING == 4).any(axis=1)
    frames[80:, on_fifth] *= np.random.default_rng(1).normal(1, 0.4, (80, on_fifth.sum()))
    np.save("chest.npy", frames)
    breaths = commanded("chest.npy", "--setup", "goemf", "--no-objects")
    assert all(
        "Electrode 5 looks faulty" in str(reasons) for reasons in load_result("out/chest").reasons[80:]
    )
    dropped = breaths_of(chest(1, 1), {"preset": "goemf", "electrodes": {"drop": [5]}})
    assert list(breaths.tidal) == pytest.approx(list(dropped.tidal), rel=0.05)
    assert list(breaths.left) == pytest.approx(list(dropped.left), abs=0.02)


def test_values_that_are_lost_halfway_are_dropped_from_all_breaths():
    whole = chest(1, 1, noise=5e-4)
    lost = whole.copy()
    lost[80:, np.isin(ROTATING, [3, 4]).any(axis=1)] = np.nan
    found, dropped = breaths_of(lost), breaths_of(whole, {"preset": "goemf", "electrodes": {"drop": [4, 5]}})
    assert list(found.tidal) == pytest.approx(list(dropped.tidal), rel=0.03)
    assert list(found.left) == pytest.approx(list(dropped.left), abs=0.01)


def test_a_given_alpha_is_that_of_the_tidal_images():
    np.save("chest.npy", chest(1, 1))
    breath = commanded("chest.npy", "--setup", "goemf", "--no-objects", "--alpha", "0.2").iloc[0]
    kappa, volumes = load_result("out/chest").kappa, Reconstructor.for_setup("goemf", 0.1).volumes
    start, end = np.average(kappa[[int(breath.start) - 1, int(breath.end) - 1]], axis=1, weights=volumes)
    assert [breath.tidal, breath.end_expiratory_level] == pytest.approx([start - end, -start], rel=1e-3)


@pytest.mark.slow
def test_breaths_and_their_shares_with_two_belts():
    Path("belts.yaml").write_text(
        "domain: {radius: 14, height: 30}\nelectrodes: {count: 16, z: [18, 12], width: 1.5, height: 1.5}"
    )
    lung = {"shape": "ellipsoid", "semi_axes": [4.5, 7, 9]}
    lungs = [lung | {"center": [x, 2, 16], "conductivity": sigma} for x, sigma in ((-6, 0.7), (6, 0.85))]
    inhaled, exhaled = simulate({"inclusions": lungs}, setup="belts.yaml")
    frames = exhaled + np.outer(np.sin(np.pi * (np.arange(80) - 5) / 20) ** 2, inhaled - exhaled)
    np.save("chest.npy", frames * np.random.default_rng(0).normal(1, 0.001, frames.shape))
    breaths = commanded("chest.npy", "--setup", "belts.yaml", "--no-objects", "--h", "0.16")
    assert np.abs(breaths.end - [16, 36, 56, 76]).max() <= 1
    # κ = 3(σ − 1)/(σ + 2) gives the share 0.68, and the lung region cuts more off the weaker lung.
    assert 0.68 < breaths.right.mean() < 0.76
    assert breaths.center_of_ventilation.mean() == pytest.approx(12 / 28, abs=0.04)
