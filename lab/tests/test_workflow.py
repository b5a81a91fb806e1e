"""The lab's rules, and that the paper's run has no tie to them."""

import json
import re
import shutil
import sys

import numpy as np
import pandas as pd
import pytest

from eitshape import InputError
from eitshape.cli.main import main
from eitshape.stages import plan_run
from eitshape_workflow.figures.embedding import embedded_drawing
from support import ROOT, call, matrix_of, plan_of, rules_in, snakemake, write_files

ONLY_V = """
import sys
import eitshape
from eitshape import stages
from eitshape.cli.main import main
from eitshape_workflow.scripts import forward, mesh, metrics, reconstruct
stages.plan_run(sys.argv[1], [], {})
main("simulate disk --m 8 -o V.npy".split())
main("reconstruct V.npy --h 0.2 --method refined -o out".split())
assert eitshape.load_result("out/V").objects[0]
print([name for name in sys.modules if name.startswith("eitshape_lab")])
"""


def test_the_papers_run_loads_nothing_of_the_lab(tmp_path):
    assert call(sys.executable, "-c", ONLY_V, ROOT, cwd=tmp_path).splitlines()[-1] == "[]"


@pytest.mark.slow
def test_an_edit_of_the_lab_reruns_the_jobs_with_electrodes_alone(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "lab/eitshape_lab", tmp_path / "edited/eitshape_lab")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path / "edited"))
    (tmp_path / "a.yaml").write_text("grid: {shapes: disk, m: 8, electrodes: 12, h: 0.2}")
    arguments = ("results/a/tables/metrics.csv", "--configfile", "a.yaml")
    snakemake(tmp_path, *arguments)
    with (tmp_path / "edited/eitshape_lab/tank/diagnosis.py").open("a") as file:
        file.write("CHANGED = True\n")
    rerun = re.findall(r"wildcards: (.*)", snakemake(tmp_path, *arguments, "--dry-run").stdout)
    assert any(line.startswith("job=disk-m12") for line in rerun)
    assert all("m12" in line or "electrodes12" in line for line in rerun)


@pytest.mark.parametrize(
    ("config", "cause"),
    [
        ({"grid": {"electrodes": 16, "protocol": "zigzag"}}, "protocol"),
        ({"measurements": {"data": "nowhere.csv"}}, "nowhere.csv: no such file"),
    ],
)
def test_mistakes_name_their_key(config, cause):
    with pytest.raises(InputError, match=cause):
        plan_run(ROOT, [], config)


@pytest.mark.slow
def test_odd_names_electrodes_and_measured_files(tmp_path):
    name = "../$\\frac{ `touch x` </script><b>é"
    np.save(tmp_path / "V {1}.npy", matrix_of("disk")[:8, :8])
    config = {
        "run": "my run",
        "shapes": {
            name: {"inclusions": {"shape": "disk", "center": [0.4, 0], "radius": 0.3, "conductivity": 3}}
        },
        "grid": {"shapes": name, "electrodes": 12, "protocol": ["adjacent", "skip-2"], "h": 0.1},
        "measurements": {"name": name, "data": "V {1}.npy", "h": 0.1, "negate": True},
    }
    (tmp_path / "odd.yaml").write_text(json.dumps(config), encoding="utf-16")
    snakemake(tmp_path, "--config", "file=odd.yaml")
    table = pd.read_csv(tmp_path / "results/my run/tables/metrics.csv")
    assert (list(table["shape"]), list(table.protocol)) == ([name] * 2, ["adjacent", "skip-2"])
    assert table.dice.min() > 0.8
    assert "<b>" not in (tmp_path / "results/my run/tables/metrics.html").read_text()
    [summary] = tmp_path.glob("results/my run/measurements/*/V {1}/summary.json")
    assert '"resistive"' in summary.read_text()
    snakemake(tmp_path, "--report", "report.html", "--config", "file=odd.yaml")
    assert "</script><b>" not in (tmp_path / "report.html").read_text()
    assert not list(tmp_path.rglob("x"))


@pytest.mark.slow
def test_the_benchmark_rules(tmp_path):
    (tmp_path / "b.yaml").write_text("benchmark: {scenes: 2, methods: [paper, pyeit, direct]}")
    snakemake(tmp_path, "--configfile", "b.yaml")
    scores = pd.read_csv(tmp_path / "results/b/tables/benchmark.csv", index_col="method").mean_score
    assert scores["direct"] > scores["pyeit"] > 0.2
    assert (tmp_path / "results/b/figures/gallery_tuning.png").is_file()


@pytest.mark.slow
def test_the_unusual_rigs_are_judged_each_with_its_own_difference(tmp_path):
    (tmp_path / "u.yaml").write_text("benchmark: {unusual: 2, methods: [direct]}")
    snakemake(tmp_path, "results/u/tables/rigs.csv", "--configfile", "u.yaml")
    rows = pd.read_csv(tmp_path / "results/u/tables/rigs.csv")
    assert set(rows.condition) == {"gap", "two belts", "lost values", "two frequencies"}
    assert rows.right.all() and rows.query("condition == 'two belts'").center_off.max() < 0.15


@pytest.mark.slow
def test_a_measurement_follows_the_files_of_its_setup(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    config = "measurements: {data: U.csv, reference: U_reference.csv, setup: tank.yaml, h: 0.15}"
    setup = "domain: {outline: wall.csv}\nelectrodes: {count: 8}"
    write_files(tmp_path, {"m.yaml": config, "tank.yaml": setup, "wall.csv": "-1,-1\n1,-1\n1,1\n-1,1"})
    assert main(["simulate", "disk", "--setup", "tank.yaml", "-o", "U.csv"]) == 0
    snakemake(tmp_path, "accept", "--configfile", "m.yaml")
    assert embedded_drawing(tmp_path / "results/reference/m/measurements/U/U/image.png") is not None
    assert "Nothing to be done" in snakemake(tmp_path, "--configfile", "m.yaml").stdout
    (tmp_path / "wall.csv").write_text("-1,-1\n1,-1\n1,2\n-1,1")
    assert "measurement" in rules_in(snakemake(tmp_path, "--configfile", "m.yaml", "--dry-run").stdout)


def test_a_measurement_is_sized_by_its_work(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "m.yaml").write_text("measurements: {data: U.csv, setup: goemf, frames: 1-9:2}")
    minutes = []
    for frames in (1, 20_000):
        (tmp_path / "U.csv").write_text("0.5," * 250 * frames)
        minutes.append(plan_of(["m.yaml"]).needs["measurement"]["U"]["runtime"])
    assert minutes[1] > 3 * minutes[0]
