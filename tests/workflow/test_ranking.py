"""Grids that could give a wrong ranking, verdict or time with no word."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from eitshape import lab, load_result
from eitshape.geometry.medium import Medium
from eitshape.io.descriptions.phantoms import phantom_from
from eitshape_workflow.columns import CASE
from eitshape_workflow.estimates.numerical import NumericalTarget
from eitshape_workflow.estimates.orders import Case, study_rows
from eitshape_workflow.planning.dataset import dataset_task
from eitshape_workflow.regression.files import Terms, file_difference
from eitshape_workflow.scripts.tables import collect_tables
from eitshape_workflow.statistics import paired_table
from eitshape_workflow.timing import Timing, book_times
from support import plan_of, rows_of_plan, write_files

CODE = """
import numpy as np

def sparse(data, solver, cut=0.0):
    kappa = solver.reconstruct(data, objects=False).kappa[0]
    return kappa * (abs(kappa) > cut)

def blob(data, solver):
    return np.exp(-((solver.centers - [0.15, 0.5]) ** 2).sum(axis=1) / 0.3)
"""
ROD = "shapes: {rod: {inclusions: [{shape: disk, center: [0.15, 0.5], radius: 0.2, conductivity: 2}]}}"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def tables_of(config, *names):
    write_files(Path(), {"f.py": CODE, "f.yaml": f"python: f.py\n{config}"})
    plan = plan_of(["f.yaml"])
    rows_of_plan(plan)
    parts = [f"{job}.csv" for job in plan.jobs]
    collect_tables(parts, {name: [f"{name}.csv"] for name in names}, {"comparison": plan.comparison})
    return [pd.read_csv(f"{name}.csv") for name in names]


def test_finding_nothing_does_not_win_the_tuning():
    grid = (
        "{shapes: random, m: 8, h: 0.15, forward: integral, method: [direct, {sparse: {cut: [0, 0.5, 9]}}]}"
    )
    tables_of(f"grid: {grid}\ncompare: {{score: hausdorff_distance, tune: 4}}")
    tuning = pd.read_csv("tuning.csv").set_index("method")
    assert list(tuning.index[tuning.chosen]) == ["direct", "sparse(cut=0)"]
    assert 0 < tuning.missed["sparse(cut=0.5)"] < 4 and set(tuning.n) == {4}
    assert (tuning["mean"]["sparse(cut=9)"], tuning.missed["sparse(cut=9)"]) == (2, 4)


@pytest.mark.parametrize(
    ("score", "objects"),
    [("centroid_distance", True), ("false_objects", True), ("blur", True), ("blur", False)],
)
def test_finding_nothing_loses_its_scene_in_the_paired_table(score, objects):
    grid = "{shapes: [disk, square], m: 8, h: 0.15, method: [direct, {sparse: {cut: 9}}], metrics: blur"
    [paired] = tables_of(f"grid: {grid}, objects: {objects}}}\ncompare: {{score: {score}}}", "paired")
    assert list(paired.loc[0, ["n", "wins", "missed", "baseline_missed"]]) == [2, 0, 2, 0]
    assert paired.difference[0] > 0 > paired.dice_half_peak_difference[0]


@pytest.mark.parametrize(("rival", "warns"), [("blob", True), ("cayley", False)])
def test_a_lead_that_is_only_our_searchs_gets_a_warning(rival, warns, capsys):
    tables_of(
        f"{ROD}\ngrid: {{shapes: rod, m: 16, h: 0.05, noise: 5%, method: [direct, {rival}]}}", "comparison"
    )
    assert ("dice and dice_half_peak disagree" in capsys.readouterr().out) == warns


@pytest.mark.parametrize(("score", "ideal"), [("position_error", 0), ("amplitude_response", 1)])
def test_a_signed_figure_of_merit_counts_by_its_distance_from_the_ideal(score, ideal):
    grid = f"{{shapes: disk, m: 8, h: 0.15, alpha: 1e-2, method: [direct, cayley], metrics: {score}}}"
    rows, paired = tables_of(f"grid: {grid}\ncompare: {{score: {score}}}", "metrics", "paired")
    baseline, method = abs(rows[score] - ideal)
    assert paired.difference[0] == pytest.approx(method - baseline, abs=1e-12)
    assert paired.wins[0] == (method < baseline)


def test_the_papers_examples_stay_out_of_a_comparison_and_a_dataset():
    grid = "{shapes: circle, m: 8, h: 0.3, alpha: paper, method: [direct, one_step]}"
    comparison, paired = tables_of(f"paper: {{m: 8, h: 0.3}}\ngrid: {grid}", "comparison", "paired")
    assert list(comparison.method) == ["direct", "one_step"] and list(comparison.rows) == [1, 1]
    assert comparison.dice_mean.nunique() == 1 and list(paired.difference) == [0]
    simulations = dataset_task(plan_of(grid={"m": 16}))["simulations"]
    assert [item["job"]["m"] for item in simulations] == [16] * 4


def test_a_row_without_a_search_is_not_reliable_and_an_earlier_reference_still_holds():
    [rows] = tables_of("grid: {shapes: loop, m: 8, h: 0.2, noise: [1%, 60%], objects: false}", "metrics")
    assert list(rows.verdict) == ["unchecked", "doubtful"] and rows.detected.isna().all()
    assert load_result(".", rows.row[0]).verdicts == ["unchecked"]
    upgraded, files = Terms(is_ours=True, may_add_columns=True), (Path("metrics.csv"), Path("old.csv"))
    for verdicts, passes in ((["reliable", "doubtful"], True), (["reliable", "reliable"], False)):
        rows.assign(verdict=verdicts).to_csv("old.csv", index=False)
        assert (file_difference("", *files, upgraded).lines == []) == passes


@pytest.mark.skipif(not lab.folder(), reason="the lab is not installed")
def test_one_alpha_for_v_and_for_electrodes_gets_a_warning(capsys):
    tables_of("grid: {shapes: disk, m: 8, electrodes: 8, h: 0.2, alpha: 1e-3}", "metrics")
    assert "absolute for V" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("alphas", "fills_cache", "setup"), [("abc", False, 0), ("aab", False, 4), ("abc", True, 4)]
)
def test_a_first_row_is_not_taken_for_set_up_just_because_its_alpha_is_slow(alphas, fills_cache, setup):
    records = [{"method": "f", "seconds": seconds, "work_seconds": seconds} for seconds in (5.0, 1.0, 1.0)]
    calls = [
        Timing(place, "f", [alphas[place]], records[place]["seconds"], fills_cache) for place in range(3)
    ]
    book_times(records, calls, setup_seconds=0.5)
    assert [(row["seconds"], row["setup_seconds"]) for row in records][0] == (5 - setup, 0.5 + setup)


def test_a_convergence_study_uses_its_penalty():
    def errors(penalty, method):
        target = NumericalTarget(phantom_from("disk"), Medium(), Case(penalty=penalty, method=method))
        return list(target.table({"m": [4, 8]}).error)

    tapered = errors("tapered", "direct")
    assert tapered == errors("tapered", "one_step") and abs(tapered[1] - errors("l2", "direct")[1]) > 0.05


def test_an_error_of_zero_over_zero_is_named():
    sizes = np.array([0.2, 0.1, 0.05])
    assert set(study_rows("h", sizes, sizes, sizes * float("nan"), 1).verdict) == {
        "undefined: the reference is zero"
    }


def test_a_familys_shared_noise_does_not_pass_for_many_scenes():
    """Two methods are equally good. Their difference is that of the draw, which 50 members share."""
    generator, covered = np.random.default_rng(0), []
    settings = dict.fromkeys(CASE, 0) | {"dice_half_peak": 0.5, "_missed": False, "parameter:radius": 1}
    methods, members, seeds = np.indices((2, 50, 6)).reshape(3, -1)
    rows = pd.DataFrame(
        settings | {"method": np.array(["a", "b"])[methods], "scene": members, "noise_seed": seeds}
    )
    for _ in range(40):
        dice = generator.normal(size=(2, 6))[methods, seeds] + 0.1 * generator.normal(size=len(rows))
        comparison = {"baseline": "a", "score": "dice", "better": "higher", "tune": 0}
        [row] = paired_table(rows.assign(dice=dice), comparison).itertuples()
        covered.append(row.low < 0 < row.high)
    assert np.mean(covered) > 0.85
