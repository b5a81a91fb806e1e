"""Measured scenes as shapes of a grid, the ready sets, and the benchmark as a preset of that grid."""

import json

import numpy as np
import pandas as pd
import pytest
import scipy.io

from eitshape import InputError, Reconstructor, load_result, simulate
from eitshape.cli.main import main
from eitshape.io.descriptions.labels import phantom_of_labels
from eitshape.shapes.challenge import ktc_score
from eitshape.shapes.scores import true_shapes
from eitshape.shapes.shape import labels_of
from eitshape_lab.released.benchmark import compare, simulated_cases
from eitshape_workflow.ranking import with_misses_counted
from eitshape_workflow.statistics import paired_table
from eitshape_workflow.tables import compared, metrics_table
from eitshape_workflow.views.means import means_of
from eitshape_workflow.views.sweep import Sweep
from eitshape_workflow.views.view import View
from support import distance, plan_from, rows_of_plan, rules_in, snakemake, write_files

TANK = {"domain": {"radius": 0.1}, "electrodes": {"count": 12, "first_angle": 90, "direction": "clockwise"}}
CENTERS = {"a": [0.04, 0.02], "b": [-0.03, 0.04], "c": [0, -0.05]}
MINE = """
def damped(data, solver, share=1e-3):
    import numpy as np
    matrix = solver.sensitivity / np.sqrt(solver.volumes)
    gram = matrix @ matrix.T
    gram += share * np.linalg.norm(gram, 2) * np.eye(len(gram))
    return np.linalg.solve(gram, data.ravel()) @ matrix / np.sqrt(solver.volumes)
"""


def rod(name):
    return {"inclusions": [{"shape": "disk", "center": CENTERS[name], "radius": 0.025, "conductivity": 0.1}]}


@pytest.fixture(scope="module")
def frames():
    return {name: simulate(rod(name), noise="3%", setup=TANK) for name in CENTERS}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch, frames):
    monkeypatch.chdir(tmp_path)
    write_files(tmp_path, {"tank.yaml": json.dumps(TANK), "mine.py": MINE})
    for name, (frame, reference) in frames.items():
        np.savetxt(f"{name}.csv", frame)
        np.savetxt("empty.csv", reference)
    return tmp_path


def scene(name, **changes):
    return {
        "data": f"{name}.csv",
        "reference": "empty.csv",
        "setup": "tank.yaml",
        "truth": rod(name),
    } | changes


def plan(grid, shapes=None, **config):
    shapes = {name: scene(name) for name in CENTERS} | (shapes or {})
    return plan_from({"python": "mine.py", "shapes": shapes, "grid": {"h": [0.1]} | grid, **config})


def test_a_measured_row_is_what_the_api_gives_once_and_without_noise(frames):
    rows = rows_of_plan(plan({"shapes": ["a", "disk"], "m": [8], "seeds": 3}))
    assert list(zip(rows["shape"], rows.noise)) == [("disk", 0.01)] * 3 + [("a", 0)]
    row, result = rows.iloc[-1], Reconstructor.for_setup(TANK, 0.1).reconstruct(*frames["a"])
    assert distance(load_result(".", row.row).kappa, result.kappa) < 1e-5
    assert row.dice == pytest.approx(result.score(rod("a"))[0]["dice"])
    assert (row.condition, row.setup) == ("measured", "tank.yaml")


def test_noise_that_the_grid_names_is_added_around_missing_values(frames):
    frame, reference = frames["a"]
    np.savetxt("gaps.csv", np.where(np.arange(len(frame)) % 20 == 3, np.nan, frame))
    rows = rows_of_plan(
        plan({"shapes": ["a"], "noise": [0, 0.05], "seeds": 2}, {"a": scene("a", data="gaps.csv")})
    )
    assert list(rows.noise) == [0, 0.05, 0.05]
    plain, noisy, _ = (load_result(".", name).data for name in rows.row)
    is_known = np.isfinite(plain)
    assert np.array_equal(np.isfinite(noisy), is_known) and not is_known.all()
    assert distance((noisy - reference)[is_known], (plain - reference)[is_known]) == pytest.approx(0.05)


def test_labels_are_traced_exactly():
    generator = np.random.default_rng(0)
    labels = np.kron(generator.choice(3, (16, 16), p=[0.7, 0.15, 0.15]), np.ones((16, 16), int))
    assert np.array_equal(labels_of(true_shapes(phantom_of_labels(labels))), labels)
    assert np.array_equal(labels_of(true_shapes(phantom_of_labels(labels[::4, ::4]))), labels)


def test_labels_score_as_their_phantom_but_have_no_l2_error():
    y, x = np.mgrid[1:-1:257j, -1:1:257j][:, :-1, :-1] + np.reshape([-1, 1], (2, 1, 1)) / 256
    labels = (np.hypot(x - 0.4, y - 0.2) < 0.25).astype(np.uint8)
    np.save("labels.npy", labels)
    grid = {"shapes": ["a", "traced"], "metrics": ["ktc_score", "amplitude_response"]}
    rows = metrics_table(rows_of_plan(plan(grid, {"traced": scene("a", truth="labels.npy")})))
    assert rows.dice[1] == pytest.approx(rows.dice[0], abs=2e-3)
    assert list(rows.l2_error.isna()) == list(rows.amplitude_response.isna()) == [False, True]
    assert rows.ktc_score[1] == pytest.approx(ktc_score(load_result(".", rows.row[1]).labels[0], labels))


def test_a_measured_v_has_the_currents_that_its_file_states():
    assert (
        main(["simulate", "disk", "--m", "9", "--currents", "dipoles", "--noise", "1%", "-o", "V.csv"]) == 0
    )
    made = plan(
        {"shapes": ["v"], "alpha": [1e-6, 1]},
        {"v": {"data": "V.csv", "truth": "disk"}},
        compare={"tune": 2, "tune_on": ["random"]},
    )
    rows = rows_of_plan(made)
    assert set(zip(rows.m, rows.currents)) == {(9, "dipoles")}
    assert rows.alpha.iloc[-1] == 1e-6 and rows.dice.iloc[-1] > 0.8


def test_files_of_v_share_a_label_if_they_share_their_currents():
    for name, m in (("a", "9"), ("b", "9"), ("many", "15")):
        main(["simulate", "disk", "--m", m, "--currents", "dipoles", "-o", f"{name}.csv"])
    main(["simulate", "disk", "--m", "9", "--currents", "many.csv", "-o", "first.csv"])
    np.save("bare.npy", simulate("disk", m=9, currents="dipoles(width=0.3)"))
    shapes = {name: {"data": f"{name}.csv", "truth": "disk"} for name in ("a", "b", "many", "first")}
    shapes["bare"] = {"data": "bare.npy", "truth": "disk", "currents": {"dipoles": {"width": 0.3}}}
    rows = rows_of_plan(plan({"shapes": list(shapes)}, shapes))
    assert list(rows.currents) == ["dipoles", "dipoles", "dipoles", "dipoles 2", "dipoles(width=0.3)"]
    assert rows.centroid_distance.max() < 0.05


def test_a_users_method_is_tuned_on_simulated_scenes_and_paired_on_measured_ones():
    grid = {"shapes": list(CENTERS), "method": ["direct", {"damped": {"share": [1e-4, 100]}}]}
    made = plan(
        grid | {"condition": ["drift"]}, compare={"tune": 2, "tune_on": ["random"], "score": "dice_half_peak"}
    )
    rows = rows_of_plan(made)
    tuning, test = rows[rows.split == "tune"], rows[rows.split == "test"]
    assert set(zip(tuning["shape"], tuning.setup, tuning.condition)) == {("random", "tank.yaml", "drift")}
    assert set(test.method) == {"direct", "damped(share=0.0001)"} and made.comparison["is_held_out"]
    [paired] = paired_table(
        with_misses_counted(compared(rows), made.comparison), made.comparison
    ).itertuples()
    scores = test.pivot_table("dice_half_peak", "shape", "method")
    differences = scores["damped(share=0.0001)"] - scores["direct"]
    assert (paired.n, paired.difference) == (3, pytest.approx(differences.mean()))


@pytest.mark.parametrize(
    ("shapes", "tune_on", "tuned", "is_held_out"),
    [
        (["random", "a"], None, {"random"}, True),
        (["a", "b"], None, {"a", "b"}, False),
        (["a"], ["b", "c"], {"b", "c"}, True),
        (["a"], ["a", "b"], {"a", "b"}, False),
    ],
)
def test_measured_scenes_are_tuned_on_only_if_nothing_else_is(shapes, tune_on, tuned, is_held_out):
    grid = {"shapes": shapes, "alpha": ["auto", 1e-3]} | ({"m": [8]} if "random" in shapes else {})
    made = plan(grid, compare={"tune": 1, "tune_on": tune_on})
    rows = rows_of_plan(made)
    assert set(rows["shape"][rows.split == "tune"]) == tuned and made.comparison["is_held_out"] == is_held_out
    assert list(rows["shape"][rows.split == "test"]) == shapes


def test_an_interval_is_over_the_measured_scenes_and_not_over_their_noise():
    made = plan({"shapes": list(CENTERS), "noise": [0.01], "seeds": 4})
    rows = rows_of_plan(made)
    [cell] = means_of(View("dice"), Sweep.of(rows, {"grid": made.config["grid"]})).cells.itertuples()
    of_scenes = rows.groupby("shape").dice.mean()
    assert cell.n == 3 and cell.mean - cell.low == pytest.approx(4.3027 * of_scenes.sem(), rel=1e-3)


@pytest.mark.parametrize(
    ("changes", "grid", "cause"),
    [
        ({"truth": None}, {}, "'truth' is missing"),
        ({"data": "nowhere.csv"}, {}, "nowhere.csv"),
        ({"setup": "kit4"}, {}, "do not make frames"),
        ({"setup": None}, {}, "add their `setup`"),
        ({"data": "series.npy"}, {}, "has 3 frames"),
        ({"truth": "disk"}, {}, "reaches outside"),
        ({"truth": "sigma.npy"}, {}, "labels are 0 for the background"),
        ({"truth": "labels.png"}, {}, "a picture does not say which objects are resistive"),
        ({}, {"m": [16]}, "m: it is for simulated shapes"),
        ({}, {"protocol": ["opposite"]}, "protocol: it is for simulated shapes"),
        ({}, {"shapes": [{"a": {"level": 1}}]}, "no parameters"),
        ({}, {"method": ["dbar"]}, "dbar is for the matrix V"),
    ],
)
def test_mistakes_are_refused_before_any_job(frames, changes, grid, cause):
    np.save("series.npy", [frames["a"][0]] * 3)
    np.save("sigma.npy", 1 + np.eye(64))
    with pytest.raises(InputError, match=cause):
        plan({"shapes": ["a"]} | grid, {"a": scene("a", **changes)})


def test_the_challenge_is_a_ready_set_whose_levels_are_one_scene(data):
    shapes = {"challenge": {"ktc2023": str(data / "ktc2023")}, "archive": {"kit4": str(data / "kit4")}}
    assert len(plan({"shapes": list(shapes)}, shapes).rows) == 4 * 7 + 7
    grid = {"shapes": [{"challenge": {"case": "data2", "level": [1, 7]}}], "metrics": ["ktc_score"]}
    rows = metrics_table(rows_of_plan(plan(grid, shapes)))
    assert list(rows.level) == [1, 7] and rows.scene.nunique() == 1
    [path] = (data / "ktc2023").rglob("true2.mat")
    for row, count in zip(rows.itertuples(), (2356, 513)):
        result = load_result(".", row.row)
        assert np.isfinite(result.data).sum() == count
        assert row.ktc_score == pytest.approx(ktc_score(result.labels[0], scipy.io.loadmat(path)["truth"]))
    with pytest.raises(InputError, match="unknown level '8'"):
        plan({"shapes": [{"challenge": {"level": 8}}]}, shapes)


@pytest.mark.slow
def test_an_edit_of_a_measured_file_or_of_a_setup_reruns_its_rows(folder, frames):
    grid = {"shapes": ["a", "disk"], "setup": ["tank"], "m": [8], "h": [0.15]}
    config = {"setups": {"tank": "tank.yaml"}, "shapes": {"a": scene("a", setup="tank")}, "grid": grid}
    write_files(folder, {"s.yaml": json.dumps(config)})
    arguments = "results/s/tables/metrics.csv", "--configfile", "s.yaml"
    snakemake(folder, *arguments)
    np.savetxt("a.csv", frames["b"][0])
    assert rules_in(snakemake(folder, *arguments).stdout).count("reconstruct") == 1
    before = pd.read_csv(arguments[0])
    assert list(before.setup) == ["continuum", "tank", "tank"] and before.dice[2] < 0.1
    write_files(folder, {"tank.yaml": json.dumps(TANK).replace("90", "10")})
    snakemake(folder, *arguments)
    assert list(pd.read_csv(arguments[0]).l2_error == before.l2_error) == [True, False, False]


@pytest.mark.slow
def test_a_users_method_enters_the_benchmark_whose_tables_are_views_of_its_rows(folder):
    config = "python: mine.py\nbenchmark: {scenes: 2, rigs: 2, methods: [paper, one_step, damped]}"
    write_files(folder, {"b.yaml": config + "\ngrid: {shapes: disk, m: 8, h: 0.2}"})
    snakemake(folder, "--configfile", "b.yaml")
    tables = {path.stem: pd.read_csv(path) for path in folder.glob("results/b/tables/*.csv")}
    assert len(tables["metrics"]) == len(tables["summary"]) == 1
    assert list(tables["scores"].method) == ["paper", "one_step", "damped"] * 2
    assert set(tables["verdicts"].method) == {"one_step", "damped"}
    both = tables["scores"].merge(tables["benchmark_metrics"], on=["case", "method"])
    assert len(both) == 6 and list(both.score) == list(both.ktc_score)
    # The folders of earlier releases score the same scenes in one process.
    records, _ = compare(None, simulated_cases(None, range(2)), ["paper", "one_step"])
    ours = tables["scores"].query("method != 'damped'").score
    assert list(ours) == pytest.approx([record["score"] for record in records], abs=1e-3)
