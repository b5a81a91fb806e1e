"""The axes `currents` and `true_domain`, in grids and in convergence studies."""

import numpy as np
import pandas as pd
import pytest
import yaml
from matplotlib.figure import Figure

from eitshape import InputError, Reconstructor, load_result, simulate
from eitshape_workflow.scripts.convergence import study_convergence
from eitshape_workflow.tables import metrics_table, summary_table, timings_table
from eitshape_workflow.typeset import write_latex
from eitshape_workflow.views.ticks import Ticks
from support import ROOT, distance, plan_from, rows_of_plan, rules_in, snakemake, write_files

MINE = """
import numpy as np
def mine(position, m, turn=0.0):
    angles = 2 * np.pi * (np.arange(m)[:, None] // 2 + 1) * (position + turn)
    return np.where(np.arange(m)[:, None] % 2, np.cos(angles), np.sin(angles))
def offset(position, m):
    return mine(position, m) + 1
"""
CORE = {"inclusions": [{"shape": "disk", "center": [-0.4, -0.3], "radius": 0.3, "conductivity": 0.5}]}
SMALL = {"shapes": ["disk"], "m": [8], "h": [0.1]}


def oval(first=0.0, across=1.1, up=0.9):
    angles = first + 2 * np.pi * np.arange(80) / 80
    return {"outline": np.column_stack([across * np.cos(angles), up * np.sin(angles)]).tolist()}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_files(tmp_path, {"mine.py": MINE})
    return tmp_path


def plan(grid, **config):
    return plan_from({"python": "mine.py", "grid": SMALL | grid, **config})


def test_a_row_with_currents_is_what_the_api_gives_for_its_label():
    currents = [
        "trigonometric",
        {"dipoles": {"width": [0.3, 0.5]}},
        {"focused": {"x": 0.4, "y": 0.3, "radius": 0.3}},
    ]
    rows = rows_of_plan(plan({"currents": currents}))
    assert list(rows.currents)[:3] == ["trigonometric", "dipoles(width=0.3)", "dipoles(width=0.5)"]
    for row in rows.itertuples():
        stored = load_result(".", row.row)
        data = simulate("disk", 8, 0.01, noise_seed=row.noise_seed, currents=row.currents)
        assert distance(stored.data, data) < 1e-10
        expected = Reconstructor.for_disk(8, 0.1, currents=row.currents).reconstruct(data)
        assert distance(stored.kappa, expected.kappa) < 1e-5


def test_the_usual_values_of_the_new_axes_rename_no_row():
    plain = rows_of_plan(plan({}))
    spelled = rows_of_plan(plan({"currents": ["trigonometric", "mine"], "true_domain": ["disk"]}))
    assert (spelled.row[0], spelled.l2_error[0]) == (plain.row[0], plain.l2_error[0])
    assert plain.row[0] == "re6f1885a7aba9270"  # as the releases without these axes name it
    for table in (metrics_table, summary_table, timings_table):
        [found] = table(plain)[["currents", "true_domain", "setup", "condition"]].to_numpy().tolist()
        assert found == ["trigonometric", "disk", "continuum", "ideal"]


def test_a_users_currents_and_a_table_are_swept_with_odd_m(folder):
    position = np.arange(360) / 360
    np.save(
        "g.npy",
        np.cos(2 * np.pi * np.outer(position, [1, 1, 2, 2, 3]) - np.pi / 2 * np.array([1, 0, 1, 0, 1])),
    )
    rows = rows_of_plan(plan({"m": [5], "currents": [{"mine": {"turn": [0, 0.1]}}, "g.npy"]}))
    assert list(rows.currents) == ["mine(turn=0)", "mine(turn=0.1)", "g.npy"]
    same, turned, table = (load_result(".", row).data for row in rows.row)
    assert distance(table, same) < 1e-3 and distance(turned, same) > 0.1


def test_the_data_come_from_the_true_domain_wherever_its_outline_begins():
    domains = {"oval": oval(), "turned": oval(first=np.pi / 2), "core": {"background": CORE}}
    rows = rows_of_plan(plan({"true_domain": ["same", "oval", "turned", "core"]}, domains=domains))
    assert list(rows.true_domain) == ["disk", "oval", "turned", "core"] and set(rows.domain) == {"disk"}
    for row, domain in zip(rows.itertuples(), [None, oval(), oval(), domains["core"]]):
        stored = load_result(".", row.row)
        assert (
            distance(stored.data, simulate("disk", 8, 0.01, noise_seed=row.noise_seed, domain=domain)) < 1e-3
        )
        assert distance(stored.kappa, Reconstructor.for_disk(8, 0.1).reconstruct(stored.data).kappa) < 1e-6
    assert rows.l2_error[1] > rows.l2_error[0]


@pytest.mark.parametrize("data", ["nonlinear", "linear"])
def test_a_true_disk_has_its_currents_where_the_assumed_outline_begins(data):
    domains = {"round": oval(first=np.pi / 2, across=1, up=1)}
    grid = {"domain": ["round"], "true_domain": ["same", "disk"], "data": [data], "noise": [0]}
    same, disk = (load_result(".", row).data for row in rows_of_plan(plan(grid, domains=domains)).row)
    assert distance(disk, same) < 5e-3


def test_the_integral_equation_takes_a_true_disk_unless_its_currents_are_turned():
    domains = {"round": oval(across=1, up=1), "turned": oval(first=np.pi / 2, across=1, up=1)}
    grid = {"true_domain": ["disk"], "forward": ["integral"]}
    assert rows_of_plan(plan(grid | {"domain": ["round"]}, domains=domains)).dice[0] > 0.7
    with pytest.raises(InputError, match="currents that start away"):
        plan(grid | {"domain": ["turned"]}, domains=domains)


@pytest.mark.parametrize("true_domains", [["same"], ["same", "disk"]])
def test_a_table_for_a_paper_has_the_true_domain_only_if_it_differs(folder, true_domains):
    grid = {"domain": ["disk", "oval"], "true_domain": true_domains}
    rows = rows_of_plan(plan(grid, domains={"oval": oval()}))
    write_latex(summary_table(rows), "summary.tex", {"true_domain": "TRUE"})
    assert ("TRUE" in (folder / "summary.tex").read_text()) == ("disk" in true_domains)


def test_long_labels_of_currents_stay_apart_on_an_axis():
    labels = [f"focused(x=0.35, y={y}, radius=0.3)" for y in (0.15, -0.45)]
    ax = Figure().subplots()
    Ticks("even", [0, 1], labels).put_below(ax, 3)
    first, second = (tick.get_text() for tick in ax.get_xticklabels())
    assert "y=0.15" in first and "y=-0.45" in second


def test_a_label_of_the_tables_names_its_currents_in_a_grid():
    currents = ["dipoles(width=0.3)", {"dipoles": {"width": 0.3}}, "mine(turn=0.1)", {"mine": {"turn": 0.1}}]
    assert list(plan({"currents": currents}).rows.currents) == currents[::2]


def test_the_truth_keeps_its_place_and_size_in_a_body_that_is_assumed_larger():
    domains = {"large": oval(across=1.25, up=1.25)}
    rows = rows_of_plan(plan({"domain": ["large"], "true_domain": ["disk"], "m": [16]}, domains=domains))
    # The solver sees the disk at (0.3, 0.3) as if it lay at 1.25 times that, and the score is in its radii.
    assert rows.centroid_distance[0] == pytest.approx(0.25 * np.hypot(0.3, 0.3) / 1.25, abs=0.015)


def test_a_true_domain_takes_over_the_arc_and_the_currents_of_the_assumed_one():
    domains = {"half": {"arc": [0, 0.5]}, "round": oval(first=np.pi, across=1, up=1)}
    grid = {"domain": ["half"], "true_domain": ["same", "round"], "currents": ["dipoles"]}
    same, polygon = (load_result(".", row).data for row in rows_of_plan(plan(grid, domains=domains)).row)
    assert distance(polygon, same) < 5e-3


@pytest.mark.parametrize(
    ("grid", "cause"),
    [
        ({"currents": ["offset"]}, "offset: current 1 does not have mean zero"),
        ({"currents": ["dipols"]}, "Did you mean 'dipoles'"),
        ({"currents": [{"dipoles": {"wide": 1}}]}, "wide"),
        ({"currents": [{"mine": {"wide": 1}}]}, "parameter of mine"),
        ({"currents": [{"focused": {"x": 3, "y": 0, "radius": 0.2}}]}, "outside the body"),
        ({"currents": ["dipoles"], "method": ["dbar"]}, "dbar needs the trigonometric"),
        ({"currents": ["dipoles"], "alpha": ["logarithmic"]}, "'logarithmic' was fitted"),
        ({"currents": ["dipoles"], "shapes": ["ball"]}, "plane domains"),
        ({"currents": ["trigonometric", "dipoles"], "m": [7]}, "must be even"),
        ({"true_domain": ["millimetres"]}, "same units"),
        ({"true_domain": ["half"]}, "has an `arc`"),
        ({"true_domain": ["narrow"]}, "reaches outside"),
        ({"true_domain": ["core"], "forward": ["integral"]}, "forward: integral"),
        ({"true_domain": ["nowhere"]}, "unknown domain"),
    ],
)
def test_mistakes_are_refused_before_any_job(grid, cause):
    domains = {
        "millimetres": oval(across=110, up=90),
        "half": {"arc": [0, 0.5]},
        "core": {"background": CORE},
    }
    with pytest.raises(InputError, match=cause):
        plan(grid, domains=domains | {"narrow": oval(across=1, up=0.55)})


def test_a_convergence_study_has_a_curve_for_each_set_of_currents():
    study = {"shapes": ["disk"], "currents": ["trigonometric", "mine", "dipoles"], "m": [4, 8, 12]}
    tables = []
    for task in plan({}, convergence=study).tasks["converging"].values():
        study_convergence(task, "study.csv")
        tables.append(pd.read_csv("study.csv"))
    errors = pd.concat(tables).pivot_table("error", "currents", "value")
    # Πκ depends on the span of the currents alone.
    np.testing.assert_allclose(errors.loc["mine"], errors.loc["trigonometric"], rtol=0.01)
    assert (
        errors.loc["dipoles"].is_monotonic_decreasing and errors.loc["dipoles", 12] < errors.loc["mine", 12]
    )


@pytest.mark.slow
def test_an_edit_of_the_currents_reruns_their_rows_alone(folder):
    np.save("g.npy", np.sin(2 * np.pi * np.outer(np.arange(360) / 360 + 0.1, [1, 2, 3, 4])))
    config = "python: mine.py\ngrid: {shapes: disk, m: 4, h: 0.2, currents: [trigonometric, mine, g.npy]}"
    write_files(folder, {"c.yaml": config})
    arguments = "results/c/tables/metrics.csv", "--configfile", "c.yaml"
    snakemake(folder, *arguments)
    assert "Nothing to be done" in snakemake(folder, *arguments).stdout
    before = pd.read_csv(arguments[0])
    write_files(folder, {"mine.py": MINE.replace("turn=0.0", "turn=0.1").replace("// 2 + 1", "// 2 + 2")})
    np.save("g.npy", np.load("g.npy")[::-1])
    assert rules_in(snakemake(folder, *arguments).stdout).count("forward") == 2
    assert list(pd.read_csv(arguments[0]).l2_error == before.l2_error) == [True, False, False]


@pytest.mark.slow
def test_the_shipped_config_gives_the_scores_behind_what_focusing_saves(folder):
    config = yaml.safe_load((ROOT / "config/focusing.yaml").read_text(encoding="utf-8"))
    config["python"] = str(ROOT / config["python"])
    config["grid"]["m"] = [8]  # each m is tuned on its own
    write_files(folder, {"c.yaml": yaml.safe_dump(config, sort_keys=False)})
    snakemake(folder, "results/focusing/tables/metrics.csv", "--configfile", "c.yaml")
    rows = pd.read_csv("results/focusing/tables/metrics.csv").query("split == 'test'")
    stored = pd.read_csv(ROOT / "docs/tables/focusing.csv")
    found = rows.groupby(["offset", "currents"]).dice_half_peak.mean()
    expected = stored.groupby(["offset", "currents"])["8"].mean()
    pd.testing.assert_series_equal(found, expected, check_names=False, atol=0.002)
