"""Rigs of one's own in a grid, under the errors that the lab simulates."""

import numpy as np
import pytest

from eitshape import InputError, Reconstructor, load_result, load_setup, simulate
from eitshape.io.descriptions.phantoms import phantom_from
from eitshape_lab.benchmark.conditions import CONDITIONS, as_built, condition_from
from eitshape_lab.study.rigs import sweep_data
from made_up import MadeUp
from support import distance, plan_from, rows_of_plan, write_files

OUTLINE = [[1.2, 0], [0.9, 0.8], [0, 1], [-0.9, 0.8], [-1.2, 0], [-0.9, -0.8], [0, -1], [0.9, -0.8]]
OVAL = {"domain": {"outline": OUTLINE}, "electrodes": {"count": 12}, "protocol": {"drive": "skip-2"}}
IN_METRES = {"domain": {"radius": 0.1}, "electrodes": {"angles": [0, 20, 60, 100, 150, 200, 250, 300]}}
LINED = {"electrodes": {"count": 12}}
LINED["background"] = {"inclusions": [{"shape": "disk", "radius": 0.7, "conductivity": 0.4}]}
PAIL = {"domain": {"radius": 1, "height": 2}, "electrodes": {"count": 8, "rings": [0.7, 1.3], "width": 0.2}}
BALL = {"inclusions": [{"shape": "ball", "center": [0.3, 0, 1], "radius": 0.3, "conductivity": 0.1}]}
SETUPS = {"oval": OVAL, "metres": IN_METRES, "lined": LINED, "pail": PAIL}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


def plan(grid, **config):
    grid = {"shapes": ["disk"], "h": [0.1]} | grid
    return plan_from({"setups": SETUPS, "shapes": {"sphere": BALL}, "grid": grid, **config})


def test_a_row_on_a_setup_is_what_the_api_gives_and_stands_beside_v():
    rows = rows_of_plan(plan({"m": [8], "setup": ["oval", "lined"]}))
    assert list(zip(rows.setup, rows.m)) == [("continuum", 8), ("oval", 12), ("lined", 12)]
    for row in rows[1:].itertuples():
        frames = simulate("disk", noise=0.01, noise_seed=row.noise_seed, setup=SETUPS[row.setup])
        result = Reconstructor.for_setup(SETUPS[row.setup], 0.1).reconstruct(*frames)
        assert distance(load_result(".", row.row).kappa, result.kappa) < 1e-4
        assert (row.dice, row.l2_error) == pytest.approx(
            [result.score("disk")[0][key] for key in ("dice", "l2_error")], abs=1e-3
        )


def test_v_and_rigs_share_one_axis_of_a_figure():
    run = MadeUp(
        {"shapes": ["disk"], "m": [8], "electrodes": [8], "setup": ["oval"], "seeds": 3}, setups=SETUPS
    )
    assert list(run.means(value="dice", x="setup").levels.setup) == ["continuum", "even", "oval"]
    assert "differ" not in run.caption(value="dice", x="setup")


def test_a_ready_shape_is_scaled_to_a_rig_in_other_units():
    [row] = rows_of_plan(plan({"setup": ["metres"]})).itertuples()
    [[found]] = load_result(".", row.row).objects
    assert row.dice > 0.8 and found["center"] == pytest.approx([0.03, 0.03], abs=0.005)


def test_a_shape_in_radii_on_a_rig_in_millimetres_gets_a_warning():
    spot = {"inclusions": [{"shape": "disk", "center": [0.3, 0.3], "radius": 0.2, "conductivity": 2}]}
    setups = {"pipe": {"domain": {"radius": 50}, "electrodes": {"count": 8}}}
    [warning] = plan(
        {"shapes": ["spot", "disk"], "setup": ["pipe"]}, shapes={"spot": spot}, setups=setups
    ).warnings
    assert "the objects of spot are smaller than a pixel" in warning


def test_drives_and_outlines_are_swept_as_a_setup_has_them(folder):
    pairs = [[1, 3], [2, 7], [4, 8], [5, 6]]
    write_files(folder, {"pairs.csv": "1,3\n2,7\n4,8\n5,6\n"})
    drives = ["adjacent", pairs, {"file": "pairs.csv"}, ["adjacent", "opposite"]]
    grid = {"electrodes": [8], "protocol": drives, "domain": ["oval"], "noise": [0]}
    rows = rows_of_plan(plan(grid, domains={"oval": {"outline": OUTLINE}}))
    assert list(rows.protocol) == ["adjacent", "1>3 2>7 4>8 5>6", "pairs.csv", "adjacent opposite"]
    for name, drive in zip(rows.row, drives):
        setup = {"domain": {"outline": OUTLINE}, "electrodes": {"count": 8}, "protocol": {"drive": drive}}
        assert distance(load_result(".", name).data, simulate("disk", setup=setup)[0]) < 1e-6
    assert rows.dice.min() > 0.7


@pytest.mark.parametrize("name", ["oval", "metres", "lined"])
def test_a_condition_without_errors_is_the_ideal_rig(name):
    setup = load_setup(SETUPS[name])
    phantom = phantom_from("random", seed=1, domain=setup.medium.domain)
    ideal, flawless = (
        sweep_data(setup, phantom, errors, 0) for errors in (None, condition_from({"noise": 0}))
    )
    assert distance(flawless[1], ideal[1]) < 3e-3
    assert distance(np.subtract(*flawless), np.subtract(*ideal)) < 0.01


def test_the_size_of_an_error_is_as_stated():
    setup, phantom = load_setup(OVAL), phantom_from("disk")
    exact, noisy = (sweep_data(setup, phantom, condition_from({"noise": size}), 0)[0] for size in (0, "2%"))
    assert np.std(noisy / exact) == pytest.approx(0.02, rel=0.2)


def test_electrodes_are_misplaced_and_widened_as_stated_or_the_run_warns():
    nominal, generator = load_setup(OVAL).electrodes, np.random.default_rng(0)
    built = [
        as_built(nominal, condition_from({"misplaced": 2, "widths": 0.03}), generator) for _ in range(100)
    ]
    offsets = np.degrees([electrodes.centers - nominal.centers for electrodes in built])
    growth = np.log([electrodes.widths / nominal.widths for electrodes in built])
    assert (offsets.std(), growth.std(), growth.mean()) == pytest.approx((2, 0.03, 0.06), rel=0.1)

    [warning] = plan({"electrodes": [16], "condition": [{"misplaced": [2, 10]}, "laboratory"]}).warnings
    assert "on 16 electrodes, the condition 'misplaced=10' gets only 4" in warning


def test_every_condition_runs_on_an_uneven_rig_and_a_broken_one_is_never_reliable():
    names = [condition.name for condition in CONDITIONS]
    rows = rows_of_plan(plan({"setup": ["metres"], "condition": names, "h": [0.15]})).set_index("condition")
    assert list(rows.index) == names and rows.dice.notna().all()
    broken = [condition.name for condition in CONDITIONS if condition.family == "broken"]
    assert rows.dice["none"] > 0.7 and "reliable" not in set(rows.verdict[broken])


def test_each_seed_has_errors_of_its_own_and_sizes_are_swept():
    grid = {"setup": ["oval"], "condition": ["ideal", {"misplaced": [0.5, 3]}], "noise": [0], "seeds": 2}
    rows = rows_of_plan(plan(grid))
    assert list(rows.groupby("condition", sort=False).l2_error.nunique().items()) == [
        ("ideal", 1),
        ("misplaced=0.5", 2),
        ("misplaced=3", 2),
    ]
    assert list(rows.snr.isna()) == [False] * 2 + [True] * 4
    means = rows.groupby("condition", sort=False).centroid_distance.mean()
    assert means["misplaced=3"] > means["ideal"]


def test_electrodes_move_to_the_true_wall():
    domains = {"oval": {"outline": OUTLINE}}
    grid = {"electrodes": [8], "domain": ["disk", "oval"], "true_domain": ["oval"], "noise": [0]}
    wrong, right = (load_result(".", name) for name in rows_of_plan(plan(grid, domains=domains)).row)
    assert distance(wrong.data, right.data) < 1e-6
    assert (wrong.points[:, 0].max(), right.points[:, 0].max()) == pytest.approx((1, 1.2), abs=0.01)


@pytest.mark.parametrize("name", ["oval", "lined"])
def test_a_setup_keeps_its_own_body_beside_another_true_one(name):
    [alone] = rows_of_plan(plan({"setup": [name]})).itertuples()
    data = load_result(".", alone.row).data
    same, wrong = rows_of_plan(plan({"setup": [name], "true_domain": ["same", "disk"]})).itertuples()
    assert (same.row, same.true_domain, wrong.true_domain) == (alone.row, name, "disk")
    assert np.array_equal(load_result(".", same.row).data, data)
    assert distance(load_result(".", wrong.row).data, data) > 0.01


def test_a_true_domain_has_the_name_of_a_setup_only_if_it_has_its_body():
    grid = {"setup": ["oval"], "true_domain": ["same", "oval"]}
    assert len(plan(grid, domains={"oval": {"outline": OUTLINE}}).rows) == 1
    with pytest.raises(InputError, match="have different bodies"):
        plan(grid, domains={"oval": {"outline": OUTLINE[1:]}})


def test_a_ready_shape_is_one_object_for_v_and_for_electrodes():
    domains = {"wide": {"outline": (3 * np.array(OUTLINE)).tolist()}}
    grid = {"m": [8], "domain": ["wide"], "noise": [0]}
    for name in rows_of_plan(plan(grid | {"electrodes": [8]}, domains=domains)).row:
        [[found]] = load_result(".", name).objects
        assert found["center"] == pytest.approx([0.3, 0.3], abs=0.15)
    with pytest.raises(InputError, match="scaled to the setup, but not to the `domain`"):
        plan(grid | {"setup": ["metres"]}, domains=domains)


@pytest.mark.slow
def test_a_tank_with_a_height_is_swept():
    rows = rows_of_plan(
        plan({"shapes": ["sphere"], "setup": ["pail"], "condition": ["ideal", "drift"], "h": [0.2]})
    )
    assert list(rows.right) == [1, 1] and rows.dice.min() > 0.7


@pytest.mark.parametrize(
    ("grid", "cause"),
    [
        ({"setup": ["ovla"]}, "Did you mean 'oval'"),
        ({"setup": ["nowhere.yaml"]}, "nowhere.yaml"),
        ({"condition": ["drift"]}, "add `electrodes` or a `setup`"),
        ({"setup": ["oval"], "condition": ["drfit"]}, "Did you mean 'drift'"),
        ({"setup": ["oval"], "condition": [{"misplace": 1}]}, "Did you mean 'misplaced'"),
        ({"setup": ["oval"], "condition": [{"strain": 3}]}, "from 0 to 0.1"),
        ({"setup": ["oval"], "domain": ["disk"]}, "a setup has its own"),
        ({"setup": ["oval"], "protocol": ["adjacent", "opposite"]}, "a setup has its own drive"),
        ({"setup": ["oval"], "method": ["factorization"]}, "factorization is for the matrix V"),
        ({"setup": ["metres"], "true_domain": ["disk"]}, "same units"),
        ({"setup": ["pail"]}, "pail is 3D"),
        ({"setup": ["pail"], "shapes": ["sphere"], "condition": ["squeezed wall"]}, "flat tanks only"),
        ({"setup": ["metres"], "shapes": ["sphere"]}, "metres is 2D"),
    ],
)
def test_mistakes_are_refused_before_any_job(grid, cause):
    with pytest.raises(InputError, match=cause):
        plan(grid)
