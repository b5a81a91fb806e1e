"""Shapes with parameters, noise that does not shrink with them, and the limits of a grid."""

from pathlib import Path

import h5py
import numpy as np
import pandas as pd
import pytest

from eitshape import InputError, Reconstructor, lab, load_result, simulate
from eitshape.inverse.alpha import logarithmic_alpha, paper_alpha
from eitshape_workflow.columns import USER_METRIC
from eitshape_workflow.planning import scenes
from eitshape_workflow.planning.dataset import dataset_task
from eitshape_workflow.scripts import dataset, tables
from eitshape_workflow.tables import metrics_table, summary_table
from eitshape_workflow.typeset import write_formats
from support import ROOT, plan_of, rows_of_plan, snakemake, write_files

CONFIG = """
python: f.py
shapes:
  spot: {inclusions: [{shape: disk, center: [$offset, 0], radius: $radius, conductivity: 2}]}
  filed: parts/rod.yaml
  nothing: {inclusions: []}
grid: {shapes: nothing, m: 8, h: 0.15, forward: integral, noise: 1e-3, noise_scale: background}
"""
ROD = "inclusions: [{shape: $kind, center: $center, radius: 0.2, conductivity: 2}]"
CODE = """
import numpy as np

def typed(radius, offset):
    return {"inclusions": [{"shape": "disk", "center": [offset, 0], "radius": radius, "conductivity": 2}]}

def wandering(seed, radius=0.1):
    return typed(radius, 0.1 * seed)

def switched(large):
    return typed(0.3 if large else 0.1, 0)

def hill(x, y, width):
    return 1 + np.exp(-(x**2 + y**2) / width**2)

def told(data, solver, noise):
    return np.full(len(solver.volumes), noise)

def snr(kappa):
    return 7

def blur(kappa):
    return 8

def forward(kappa):
    return 9
"""
VALUES = {"radius": [0.02, 0.2], "offset": [0, 0.5]}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_files(tmp_path, {"f.yaml": CONFIG, "f.py": CODE, "parts/rod.yaml": ROD})


def plan(**grid):
    return plan_of(["f.yaml"], grid=grid)


def table(**grid):
    return metrics_table(rows_of_plan(plan(**grid)))


def disk(radius, offset):
    return {"inclusions": [{"shape": "disk", "center": [offset, 0], "radius": radius, "conductivity": 2}]}


@pytest.mark.parametrize("family", ["spot", "typed"])
def test_each_row_of_a_family_is_what_the_api_gives_for_its_parameters(family):
    rows = table(shapes=[{family: VALUES}, "nothing"], seeds=2)
    assert list(rows.columns[:3]) == ["shape", "radius", "offset"] and rows.row.is_unique
    assert list(rows["shape"]) == [family] * 8 + ["nothing"] * 2 and rows.radius[8:].isna().all()
    solver = Reconstructor.for_disk(8, 0.15)
    for row in rows[:8].itertuples():
        phantom, options = disk(row.radius, row.offset), {"forward": "integral", "noise_scale": "background"}
        data = simulate(phantom, 8, 1e-3, noise_seed=row.noise_seed, **options)
        np.testing.assert_allclose(load_result(".", row.row).data, data, atol=1e-15)
        [scores] = solver.reconstruct(data).score(phantom)
        assert (row.dice, row.l2_error, row.right) == pytest.approx(
            (scores["dice"], scores["l2_error"], scores["right"])
        )
        exact = simulate(phantom, 8, forward="integral")
        assert row.snr == pytest.approx(np.linalg.norm(exact) / np.sqrt(np.mean((data - exact) ** 2)))
    assert rows[:8].groupby("seed").noise_seed.nunique().max() == 1
    assert rows.groupby("radius").detected.mean().to_dict() == {0.02: 0, 0.2: 1}
    assert list(rows.true_objects) == [1] * 8 + [0] * 2 and list(rows.snr[8:]) == [0, 0]


def test_a_family_shares_its_jobs_and_a_large_one_is_split():
    small = plan(shapes={"spot": VALUES}, seeds=20)
    assert (len(small.scenes), len(small.rows), len(small.forwards), len(small.jobs)) == (4, 80, 1, 1)
    large = plan(shapes={"spot": {"radius": list(np.linspace(0.01, 0.3, 300)), "offset": 0}}, seeds=100)
    sizes = [len(task["rows"]["data"]) for task in large.jobs.values()]
    assert sum(sizes) == 30_000 and max(sizes) <= scenes.SHORT_ROWS_A_JOB and len(large.forwards) == 3


def test_rows_are_the_same_however_they_are_split_into_jobs(monkeypatch):
    grid = {"shapes": [{"wandering": {"radius": [0.1, 0.2]}}, {"spot": VALUES}], "seeds": 3, "draws": 2}
    whole = table(**grid).set_index("row").sort_index()
    monkeypatch.setattr(scenes, "SCENES_A_JOB", 4)
    monkeypatch.setattr(scenes, "SHORT_ROWS_A_JOB", 5)
    assert len(plan(**grid).jobs) > 5
    pd.testing.assert_frame_equal(table(**grid).set_index("row").sort_index(), whole, rtol=1e-6)
    assert whole.query("shape == 'wandering'").scene.nunique() == 6


def test_a_members_name_does_not_depend_on_how_it_is_written():
    one = table(shapes=[{"spot": {"radius": 0.2, "offset": 0}}])
    other = table(
        shapes=[{"SPOT": {"offset": ["0.0", 0], "radius": "20%"}}, {"spot": {"radius": 0.2, "offset": 0}}]
    )
    assert list(one.row) == list(other.row)


def test_no_and_off_are_false():
    members = plan(shapes={"switched": {"large": ["no", "Off", "false", "yes"]}}).members
    assert [member.parameters["large"] for member in members] == [False, True]


def test_a_parameter_may_be_a_text_or_a_list_and_belong_to_a_file_or_a_field():
    filed = {"filed": {"kind": ["disk", "bump"], "center": [[0.1, 0.2]]}}
    rows = rows_of_plan(
        plan(shapes=[filed, {"hill": {"width": [0.2, 0.3]}}], forward="elements", m=4, seeds=2)
    )
    summary = summary_table(rows)
    assert list(summary.seeds) == [2] * 4 and summary.snr_mean.nunique() == 4
    assert (list(summary.kind[:2]), summary.center[0]) == (["disk", "bump"], "[0.1, 0.2]")


@pytest.mark.parametrize(
    ("grid", "cause"),
    [
        ({"shapes": "spot"}, r"spot: \$offset has no value"),
        ({"shapes": {"spot": VALUES | {"radiu": 1}}}, "unknown parameter 'radiu'. Did you mean 'radius'"),
        ({"shapes": {"disk": {"radius": 0.1}}}, "has no parameters"),
        ({"shapes": {"random": {"radius": 0.1}}}, "has no parameters"),
        ({"shapes": {"spot": VALUES | {"offset": [0, 0.9]}}}, r"spot\(radius=0.2, offset=0.9\).*outside"),
        ({"shapes": {"spot": VALUES | {"offset": []}}}, "empty"),
        ({"shapes": {"spot": VALUES | {"offset": None}}}, "blank"),
        ({"shapes": {"spot": VALUES | {"offset": "2*$radius"}}}, "is a whole value"),
        ({"shapes": {"filed": {"kind": "=1+1", "center": 0}}}, "as a formula does"),
        ({"shapes": {"typed": {"radius": 0.1}}}, "'offset', but the grid gives no values"),
        ({"shapes": "typed"}, "parameters of a shape, give their values"),
        ({"shapes": {"typed": VALUES | {"size": 1}}}, "unknown parameter 'size'"),
        *(
            ({"shapes": {"spot": {name: 1}}}, "already a column")
            for name in ("m", "seed", "snr", "dice_mean")
        ),
        ({"shapes": "circle"}, "circle: forward: integral .* a bump"),
        ({"metrics": "forward"}, "forward is an axis"),
    ],
)
def test_mistakes_are_named_before_any_job_runs(grid, cause):
    with pytest.raises(InputError, match=cause):
        plan(**grid)


def test_the_rules_that_need_the_noise_get_it_relative_to_each_v():
    rows = table(shapes={"spot": VALUES}, alpha=["paper", "discrepancy"], method=["direct", "told"])
    for row in rows.query("alpha_setting == 'paper'").itertuples():
        result = load_result(".", row.row)
        exact = simulate(disk(row.radius, row.offset), 8, forward="integral")
        noise = min(np.linalg.norm(result.data - exact) / np.linalg.norm(result.data), 0.99)
        assert row.alpha == pytest.approx(paper_alpha(8, noise))
        assert row.method == "direct" or result.kappa == pytest.approx(noise)
    strong = rows.query("alpha_setting == 'discrepancy' and method == 'direct' and radius == 0.2")
    np.testing.assert_allclose(strong.misfit, 8 / strong.snr, rtol=0.25)  # that is δ


def test_both_scales_and_both_solvers_are_axes_with_one_draw():
    rows = table(shapes="disk", noise_scale=["signal", "background"], forward=["elements", "integral"])
    assert rows.row.nunique() == 4 and rows.noise_seed.nunique() == 1
    assert list(rows.snr[rows.noise_scale == "signal"]) == pytest.approx([8 / 1e-3] * 2)
    write_files(Path(), {"plain.yaml": "grid: {shapes: disk, m: 8, h: 0.15, noise: 1e-3}"})
    assert list(rows_of_plan(plan_of(["plain.yaml"])).row) == [rows.row[0]]


@pytest.mark.skipif(not lab.folder(), reason="the lab is not installed")
def test_electrodes_get_a_share_of_the_empty_tanks_voltages():
    write_files(
        Path(), {"e.yaml": CONFIG.replace("m: 8, ", "electrodes: 8, ").replace("integral", "elements")}
    )
    rows = metrics_table(
        rows_of_plan(plan_of(["e.yaml"], grid={"shapes": ["disk", "nothing"], "noise": [1e-3, 0.9]}))
    )
    exact, noisy = (load_result(".", row).data for row in rows.row[2:4])
    assert np.linalg.norm(noisy - exact) / np.linalg.norm(exact) == pytest.approx(0.9, abs=0.005)
    assert list(rows.right) == [1, 0, 1, 1] and rows.snr[0] == pytest.approx(900 * rows.snr[1])


def test_a_users_metric_keeps_a_name_that_we_have_since_taken():
    write_files(Path(), {"m.yaml": "python: f.py\ngrid: {shapes: disk, m: 8, h: 0.2}"})
    rows = rows_of_plan(plan_of(["m.yaml"], grid={"metrics": ["snr", "blur", "forward", "ringing"]}))
    assert list(metrics_table(rows).loc[0, ["snr", "blur", "forward"]]) == [7, 8, 9]
    summary = summary_table(rows)
    assert (summary.snr_mean[0], summary.forward_mean[0]) == (7, 9) and 0 < summary.ringing_mean[0] < 1


def test_the_summary_for_latex_tells_close_members_apart():
    rows = rows_of_plan(plan(shapes=[{"spot": {"radius": [0.2, 0.20001], "offset": -0.25}}, "nothing"]))
    write_formats(summary_table(rows), ["summary.tex"])
    lines = Path("summary.tex").read_text().partition("\\midrule\n")[2].splitlines()[:3]
    cells = [line.split(" & ")[1:3] for line in lines]
    assert cells == [["0.2", "$-$0.25"], ["0.20001", "$-$0.25"], ["--", "--"]]


def test_a_metric_that_only_some_seeds_have_is_warned_of():
    shapes = [{"spot": VALUES}, "nothing"]
    rows = rows_of_plan(plan(shapes=shapes, seeds=2, metrics=["blur", "ringing"]))
    assert rows[USER_METRIC + "ringing"].isna().sum() == 2  # both seeds of the empty body
    assert tables.metrics_with_gaps(rows) is None
    rows.loc[0, USER_METRIC + "blur"] = np.nan
    assert "no value of blur." in tables.metrics_with_gaps(rows)
    assert tables.metrics_with_gaps(rows.assign(verdict="failed")) is None


def test_a_dataset_has_the_parameters_and_the_grids_own_noise():
    grid = {"shapes": [{"spot": VALUES}, "nothing"], "seeds": 2}
    dataset.export(dataset_task(plan(**grid)), "set.h5")
    rows = table(**grid)
    with h5py.File("set.h5") as file:
        np.testing.assert_array_equal(file["radius"], rows.radius)
        np.testing.assert_allclose(file["V"], [load_result(".", row).data for row in rows.row])


@pytest.mark.parametrize(
    "config",
    [
        "grid: {shapes: {spot: {a: LIST, b: LIST, c: LIST, d: LIST, e: LIST}}}",
        "grid: {shapes: {spot: {a: LIST, b: LIST, c: [1, 2, 3]}}}",
        "grid: {shapes: disk, method: {dbar: {a: LIST, b: LIST, c: LIST, d: LIST, e: LIST}}}",
        "grid: {shapes: random, alpha: [1e-3, 1e-4], seeds: 1000000000000}\ncompare: {tune: 2}",
        "grid: {shapes: random, alpha: [1e-3, 1e-4]}\ncompare: {tune: 1000000000000}",
        "convergence: {shapes: disk, seeds: 1000000000000}",
    ],
)
def test_a_grid_past_the_limits_is_refused_unexpanded(config):
    write_files(Path(), {"huge.yaml": config.replace("LIST", str(list(range(100))))})
    with pytest.raises(InputError, match="pass the limit"):
        plan_of(["huge.yaml"])


@pytest.mark.slow
def test_the_resolution_study_runs_and_finds_a_limit(tmp_path):
    options = (
        "--configfile",
        ROOT / "config/resolution.yaml",
        "--config",
        "grid={m: 16, seeds: 4, metrics: blur}",
    )
    snakemake(tmp_path, *options)
    rows = pd.read_csv(tmp_path / "results/resolution/tables/metrics.csv")
    single = rows[rows.true_objects == 1]
    assert single.detected[single.snr < 1].mean() < 0.05 and single.detected[single.snr > 30].mean() > 0.95
    pairs = rows.query("noise == 1e-4").groupby("gap").right.mean()
    assert (pairs.iloc[0], pairs.iloc[-1]) == (0, 1)
    assert (tmp_path / "results/resolution/figures/along_gap.png").is_file()


@pytest.mark.parametrize(
    "code", ["def logarithmic(noise):\n    return 0.125\n", "logarithmic = lambda noise: 0.125\n", ""]
)
def test_a_users_rule_hides_our_later_rule_of_its_name(code):
    write_files(Path(), {"f.py": CODE + code})
    rows = table(shapes="disk", alpha="logarithmic", noise=0.01, noise_scale="signal")
    assert rows.alpha.tolist() == pytest.approx([0.125 if code else logarithmic_alpha(8, 0.01)])
