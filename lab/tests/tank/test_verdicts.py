"""Ordinary rigs give the right objects, and broken ones say why they may not."""

import json
from dataclasses import replace

import numpy as np
import pytest

from eitshape import InputError, Reconstructor
from eitshape.cli.main import main
from eitshape.geometry.phantom import Phantom
from eitshape_lab.benchmark.conditions import CONDITIONS, Condition, measured
from eitshape_lab.benchmark.rigs import Trial
from eitshape_lab.electrodes.layouts import simulate_frames
from eitshape_lab.electrodes.setup import Setup
from eitshape_lab.released.benchmark import judged
from support import assert_objects, disks, matrix_of

SETUP = Setup.even(16, "adjacent")
ROD, FOUND = disks((0.4 + 0.3j, 0.2, 0.05)), [("r", 0.4 + 0.3j)]
NAMED = {condition.name: condition for condition in CONDITIONS}


@pytest.fixture(scope="module")
def tank():
    return Reconstructor.for_setup(SETUP)


@pytest.fixture(scope="module")
def clean():
    return simulate_frames(ROD, SETUP)


def frames(condition, phantom=ROD, setup=SETUP, seed=0):
    return measured(setup, phantom, NAMED.get(condition, condition), np.random.default_rng(seed))


def noisy(values, level, count, seed=0):
    return values * np.random.default_rng(seed).normal(1, level, (count, len(values)))


@pytest.mark.parametrize("name", [c.name for c in CONDITIONS if c.family in ("ordinary", "combined")])
def test_an_ordinary_rig_is_right_and_reliable(tank, name):
    for phantom, expected in ((ROD, FOUND), (Phantom(()), [])):
        result = tank.reconstruct(*frames(name, phantom))
        assert_objects(result.objects[0], expected, 0.06)
        assert (result.verdicts, result.reasons, result.warnings) == (["reliable"], [[]], [])


def test_noise_in_the_reference_does_not_collapse_alpha(tank, clean):
    for seed in range(3):
        result = tank.reconstruct(noisy(clean[0], 0.01, 12, seed), noisy(clean[1], 0.01, 1, 9 + seed))
        for objects in result.objects:
            assert_objects(objects, FOUND, 0.06)
        assert result.alpha.max() < 5 * result.alpha.min()


@pytest.mark.parametrize(("center", "radius"), [(0.6 + 0.2j, 0.25), (0.3 - 0.3j, 0.36)])
def test_a_strong_rod_has_no_faint_companions(tank, center, radius):
    data = frames(Condition("", "", noise=0.005, misplaced=1.0), disks((center, radius, 1000)))
    for method in ("direct", "bounded", "refined"):
        assert_objects(tank.reconstruct(*data, method=method).objects[0], [("c", center)], 0.08)


@pytest.mark.parametrize("method", ["direct", "bounded", "refined"])
def test_every_method_allows_for_a_squeezed_wall(tank, method):
    assert_objects(tank.reconstruct(*frames("squeezed wall", seed=1), method=method).objects[0], FOUND, 0.06)


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("clipped", "ceiling"),
        ("loose electrode", "looks faulty"),
        ("swapped cables", "swapped"),
        ("no reference", "no reference"),
    ],
)
@pytest.mark.parametrize("seed", range(2))
def test_a_fault_is_named_and_the_rod_still_found(tank, name, words, seed):
    result = tank.reconstruct(*frames(name, seed=seed))
    assert_objects(result.objects[0], FOUND, 0.1)
    assert result.verdicts == ["doubtful"]
    assert words in result.reasons[0][0]


def test_a_noise_floor_above_the_far_values_is_not_refused():
    setup = Setup.even(32, "adjacent")
    data = frames(Condition("", "", floor=0.23), disks((0.35 + 0.2j, 0.35, 0.01)), setup)
    result = Reconstructor.for_setup(setup, 0.06).reconstruct(*data)
    assert_objects(result.objects[0], [("r", 0.35 + 0.2j)], 0.1)


def test_noise_that_could_hide_an_object_is_a_reason(tank):
    result = tank.reconstruct(*frames(Condition("", "", floor=0.2), Phantom(())))
    assert result.objects == [[]]
    assert "hide an object" in " ".join(result.reasons[0])


def test_more_objects_than_the_search_looks_at_are_a_reason():
    setup = Setup.even(32, "adjacent")
    ring = disks(*((0.68 * np.exp(2j * np.pi * k / 14), 0.08, 10.0 ** (-1) ** k) for k in range(14)))
    result = Reconstructor.for_setup(setup, 0.06).reconstruct(
        *frames(Condition("", "", noise=1e-4), ring, setup)
    )
    assert "search stops" in " ".join(result.reasons[0])


def test_the_papers_matrix_has_verdicts():
    solver, matrix = Reconstructor.for_disk(), matrix_of("two_circles")
    noise = np.random.default_rng(0).normal(0, np.linalg.norm(matrix) / 32, matrix.shape)
    result = solver.reconstruct([matrix + 0.01 * noise, matrix * np.nan, noise, matrix + 0.6 * noise])
    assert result.verdicts == ["reliable", "unusable", "doubtful", "doubtful"]
    assert [len(objects) for objects in result.objects[:3]] == [2, 0, 0]
    assert any("Frame 2 " in warning for warning in result.warnings)


def test_the_suite_is_seeded_and_judged_against_the_truth():
    seeds = [
        seed
        for seed in range(40)
        if Trial.drawn(seed).family == "ordinary" and Trial.drawn(seed).rig[0] == 16
    ]
    records = list(judged([("rigs", Trial.drawn(seed).listed()) for seed in seeds[:3]], ["direct"]))
    assert {record["seed"]: record["right"] for record in records} == dict.fromkeys(seeds[:3], True)
    assert np.array_equal(Trial.drawn(3).frames()[0], Trial.drawn(3).frames()[0])


@pytest.mark.parametrize("method", ["direct", "refined"])
@pytest.mark.parametrize("bad", [0.0, np.nan, np.inf, "garbage"])
def test_one_bad_frame_never_stops_a_series(tmp_path, monkeypatch, capsys, clean, method, bad):
    count = 17 if method == "direct" else 2
    series = noisy(clean[0], 0.001, count)
    series[-1] = np.random.default_rng(0).normal(0, 0.05, 208) if bad == "garbage" else bad
    monkeypatch.chdir(tmp_path)
    np.save("rod.npy", series)
    np.save("empty.npy", clean[1])
    (tmp_path / "tank.yaml").write_text(
        "electrodes: {count: 16, first_angle: 0, direction: counter-clockwise}"
    )
    command = f"reconstruct rod.npy --reference empty.npy --setup tank.yaml --method {method} --h 0.08 -o out"
    assert main([*command.split(), "--strict"]) == 3
    summary = json.loads((tmp_path / "out/rod/summary.json").read_text())
    assert [frame["verdict"] for frame in summary["frames"]] == ["reliable"] * (count - 1) + ["unusable"]
    assert [len(frame["objects"]) for frame in summary["frames"]] == [1] * (count - 1) + [0]
    printed = capsys.readouterr()
    assert f"Frame {count} is unusable" in printed.err
    assert f"{count - 1} reliable, 1 unusable" in printed.out


def test_without_a_reference_a_bad_first_frame_is_passed_over(tank, clean):
    result = tank.reconstruct([0 * clean[0], clean[0]])
    assert result.verdicts == ["unusable", "doubtful"]
    assert_objects(result.objects[1], FOUND, 0.1)


def test_no_usable_frame_is_refused(tank, clean):
    with pytest.raises(InputError, match="no frame is usable"):
        tank.reconstruct(np.zeros((3, 208)), clean[1])


def test_blanks_on_driven_electrodes_do_not_vouch_for_shuffled_channels():
    setup = replace(SETUP, stated=replace(SETUP.stated, driven="kept"))
    grids = np.reshape(simulate_frames(ROD, setup), (2, 16, 16))[
        ..., np.random.default_rng(0).permutation(16)
    ]
    with pytest.raises(InputError, match="no reading"):
        Reconstructor.for_setup(setup, 0.08).reconstruct(
            *np.where(setup.driven, np.nan, grids).reshape(2, -1)
        )


def test_misplaced_electrodes_beside_a_strong_rod_are_not_called_faulty(tank):
    for seed in range(4):
        result = tank.reconstruct(*frames("misplaced electrodes", disks((0.6 + 0.2j, 0.25, 1000)), seed=seed))
        assert_objects(result.objects[0], [("c", 0.6 + 0.2j)], 0.1)
        assert "faulty" not in " ".join(result.reasons[0])
