"""Scenes that are no rods, and bodies that are not the model."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from eitshape import Reconstructor, load_setup, read_frames, simulate
from eitshape.cli.main import main
from eitshape.geometry.phantom import Inclusion, Phantom, ellipse, ring
from eitshape_lab.benchmark.conditions import Condition, measured
from eitshape_lab.benchmark.measured import all_measured_scenes
from eitshape_lab.benchmark.mismatches import scenes_of_each_kind
from eitshape_lab.electrodes.layouts import simulate_frames
from eitshape_lab.electrodes.setup import Setup
from eitshape_lab.released.benchmark import judged
from support import assert_objects, disks

SETUP = Setup.even(16, "adjacent")


def test_every_kind_of_scene_and_of_mismatch_comes_out():
    cases = [("kinds", scene) for scene in scenes_of_each_kind(0)]
    rows = pd.DataFrame(judged(cases, ["direct", "bounded"])).drop_duplicates(["condition", "method"])
    assert list(rows.condition[~rows.right]) == []
    dice = rows[rows.family == "scenes"].groupby("method").dice
    assert dice.min().min() > 0.65
    assert dice.mean()["bounded"] > dice.mean()["direct"] > 0.84


def test_the_range_of_the_area_holds_at_a_mild_contrast():
    tank, generator, held = Reconstructor.for_setup(SETUP), np.random.default_rng(0), []
    for sigma in [0.5, 1.5, 2] * 3:
        radius, center = generator.uniform(0.15, 0.3), generator.uniform(0, 0.5)
        frames = measured(SETUP, disks((center, radius, sigma)), Condition("", "", noise=0.002), generator)
        [[item]] = tank.reconstruct(*frames).objects
        held.append(item["area_range"][0] < np.pi * radius**2 < item["area_range"][1])
    assert sum(held) >= 8


def test_a_layered_reference_gives_the_place_within_its_error_or_a_doubt():
    layer = Inclusion(ring(0, 0.75, 0.99), 0.2)
    rod = disks((0.45 + 0.2j, 0.15, 3)).inclusions
    frames = (simulate_frames(Phantom(items), SETUP)[0] for items in ((layer, *rod), (layer,)))
    result = Reconstructor.for_setup(SETUP).reconstruct(*frames)
    [item] = result.objects[0]
    placed = abs(complex(*item["center"]) - (0.45 + 0.2j)) < item["center_error"]
    assert placed or "may not be homogeneous" in " ".join(result.reasons[0])
    assert "gains" not in " ".join(result.reasons[0])


def test_a_chest_on_its_preset_gives_two_lungs_and_no_doubt():
    setup = load_setup("goemf")

    def chest(first, second):
        lungs = [(-0.42, first), (0.45, second)]
        inside = (Inclusion(ellipse(x + 0j, (0.27, 0.48), 0), sigma) for x, sigma in lungs)
        return simulate_frames(Phantom((Inclusion(ring(0, 0.87, 0.99), 0.3), *inside)), setup)[0]

    result = Reconstructor.for_setup(setup).reconstruct(chest(0.24, 0.28), chest(0.3, 0.3))
    assert_objects(result.objects[0], [("r", -0.42), ("r", 0.45)], 0.2)
    assert result.reasons == [[]]


def test_a_whole_body_that_conducts_better_is_said_to():
    data, reference = simulate_frames(disks((0.4, 0.2, 0.1)), SETUP)
    result = Reconstructor.for_setup(SETUP, 0.08).reconstruct(data / 3, reference)
    assert "3 times better" in " ".join(result.notes)
    assert_objects(result.objects[0], [("r", 0.4)], 0.06)


def test_a_long_body_in_a_flat_setup_is_told_to_get_a_height():
    electrodes = {"count": 16, "width": 0.1}
    trunk = {"domain": {"radius": 1, "height": 4}, "electrodes": electrodes | {"z": 2}}
    solver = Reconstructor.for_setup({"electrodes": electrodes}, 0.08)
    for setup, long in ((trunk, True), ({"electrodes": electrodes}, False)):
        result = solver.reconstruct(simulate({"inclusions": []}, setup=setup)[0])
        assert ("`height`" in " ".join(result.reasons[0])) == long


def test_a_change_that_nothing_explains_is_never_reliable():
    setup = Setup.even(16, "opposite")
    data, reference = np.abs(simulate_frames(disks((-0.3 - 0.5j, 0.25, 0.6)), replace(setup, leak=0.15)))
    stated = replace(setup, stated=replace(setup.stated, gains=True))
    result = Reconstructor.for_setup(stated, 0.08).reconstruct(data, reference)
    assert_objects(result.objects[0], [("r", -0.3 - 0.5j)], 0.15)
    waves = reference * (1 + 0.03 * np.sin(np.arange(len(reference)) / 5))
    assert Reconstructor.for_setup(stated, 0.08).reconstruct(waves, reference).verdicts == ["doubtful"]


@pytest.mark.parametrize("rule", ["discrepancy", "logarithmic"])
def test_the_summary_names_the_rule_that_chose_alpha(rule, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert main(["simulate", "disk", "--setup", "goemf", "-o", "U.npy"]) == 0
    line = f"reconstruct U.npy --reference U_reference.npy --setup goemf --alpha {rule} --noise 1% -o out"
    assert main([*line.split(), "--h", "0.1"]) == 0
    assert '"alpha_rule": "auto"' in (tmp_path / "out/U/summary.json").read_text()


@pytest.mark.slow
def test_the_hard_tanks(data):
    cases = [
        ("measured", scene) for scene in all_measured_scenes(data) if "Ottawa" in scene.parameters["set"]
    ]
    rows = pd.DataFrame(judged(cases, ["direct", "refined"]))
    assert (rows.found == rows.objects).all()
    assert rows.drop_duplicates(["case", "method"]).groupby("method").right.sum().min() >= 7


def test_an_adult_has_two_steady_lungs(data):
    frames = read_frames(data / "hard/adult.get")
    result = Reconstructor.for_setup("goemf").reconstruct(frames[56:60], frames[40])
    for objects in result.objects:
        assert sorted(np.sign(item["center"][0]) for item in objects) == [-1, 1]
    areas = np.array([[item["area"] for item in objects] for objects in result.objects])
    assert areas.min() > 0.2
    assert np.ptp(areas, axis=0).max() < 0.1


def test_a_known_liner_puts_the_rod_in_its_place():
    liner = {"inclusions": [{"shape": "ring", "inner_radius": 0.75, "outer_radius": 1.1, "conductivity": 5}]}
    plain = {"electrodes": {"count": 16, "width": 0.1}}
    rod = {"inclusions": [{"shape": "disk", "center": [0.45, 0], "radius": 0.18, "conductivity": 0.1}]}
    frames = simulate(rod, noise=0.01, setup=plain | {"background": liner})
    known, unknown = (
        Reconstructor.for_setup(setup, 0.06).reconstruct(*frames)
        for setup in (plain | {"background": liner}, plain)
    )
    assert_objects(known.objects[0], [("r", 0.45)], 0.02)
    assert known.verdicts == ["reliable"]
    assert known.objects[0][0]["area"] == pytest.approx(np.pi * 0.18**2, rel=0.1)
    assert np.ptp(unknown.objects[0][0]["area_range"]) > 3 * np.ptp(known.objects[0][0]["area_range"])
    assert "may not be homogeneous" in str(unknown.reasons)
