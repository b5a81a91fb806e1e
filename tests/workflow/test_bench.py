"""A new study's example method: swept, compared, typeset, accepted and checked."""

import os
import shutil

import numpy as np
import pandas as pd
import pytest
import yaml
from PIL import Image

from eitshape import load_result
from eitshape.cli.main import main
from eitshape_workflow.study_folder import write_study
from support import ROOT, blocks, call, plan_of, rules_in, snakemake, write_files

MINE = ("--configfile", "config/mine.yaml")
NAME = "50% of a_b & #1"


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    folder = tmp_path_factory.mktemp("bench")
    write_study(folder)
    config = yaml.safe_load((folder / "config/mine.yaml").read_text())
    config["shapes"] = {NAME: {"inclusions": [{"shape": "disk", "radius": 0.3, "conductivity": 2}]}}
    config["domains"] = {"most": {"arc": [0, 0.8]}}
    config["grid"] |= {"shapes": [NAME], "domain": ["most"]}
    (folder / "config/mine.yaml").write_text(yaml.safe_dump(config))
    (folder / "matplotlibrc").write_text("savefig.facecolor: ff0000\n")
    [rule] = (text for _, name, text in blocks(ROOT / "docs/sweeps.md") if name == "extra.smk")
    write_files(
        folder, {name: text for _, name, text in blocks(ROOT / "docs/sweeps.md") if name == "misfit.py"}
    )
    (folder / "Snakefile").write_text((folder / "Snakefile").read_text() + rule)
    snakemake(folder, "accept", *MINE)
    return folder


def test_parameters_are_swept_and_rows_open_as_results(study):
    metrics = pd.read_csv(study / "results/mine/tables/metrics.csv")
    assert metrics.method.nunique() == 4 and metrics.groupby("method").l2_error.mean().is_unique
    for _, row in metrics.groupby("method").last().iterrows():
        result = load_result(study / "results/mine", row=row.row)
        truth = {"inclusions": [{"shape": "disk", "radius": 0.3, "conductivity": 2}]}
        assert result.score(truth)[0]["dice"] == pytest.approx(row.dice)


def test_the_studys_matplotlibrc_is_followed(study):
    for path in study.glob("results/mine/figures/*.png"):
        assert list(np.asarray(Image.open(path))[0, 0, :3]) == [255, 0, 0], path.name


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_the_tables_compile(study):
    lines = [r"\documentclass{article}\usepackage{booktabs}\begin{document}"]
    lines += [rf"\input{{results/mine/tables/{name}.tex}}\par" for name in ("summary", "comparison")]
    (study / "page.tex").write_text("\n".join([*lines, r"\end{document}"]))
    call("pdflatex", "-halt-on-error", "-interaction=nonstopmode", "page.tex", cwd=study)
    assert r"50\% of a\_b \& \#1" in (study / "results/mine/tables/summary.tex").read_text().replace(
        "b\\\\", "b "
    )


def test_the_study_is_short_and_its_own_figure_is_in_its_reference(study):
    assert not (study / "scripts").exists() and not (study / "workflow/rules").exists()
    assert f"numpy=={np.__version__}" in (study / "pinned-versions.txt").read_text()
    assert (study / "results/reference/mine/figures/misfit.png").is_file()


def test_init_warns_of_a_source_that_github_cannot_reach(tmp_path, capsys):
    assert main(["init", str(tmp_path)]) == 0
    assert "unable to install eitshape from file:" in capsys.readouterr().err


def test_a_module_takes_its_own_config(tmp_path):
    module = 'module e:\n    snakefile: SNAKEFILE\n    config: {"run": "inner", "grid": {"shapes": "disk"}}\n'
    (tmp_path / "Snakefile").write_text(f"from eitshape.stages import SNAKEFILE\n{module}use rule * from e\n")
    output = snakemake(tmp_path, "--dry-run").stdout
    assert "results/inner/tables/metrics.csv" in output and "results/paper" not in output


@pytest.mark.slow
def test_the_regression_passes_until_the_method_changes(study):
    workflow = yaml.safe_load((study / ".github/workflows/regression.yml").read_text())
    [line] = (
        step["run"] for step in workflow["jobs"]["regression"]["steps"] if "snakemake" in step.get("run", "")
    )
    call(*line.split(), cwd=study)
    code = (study / "mine.py").read_text()
    (study / "mine.py").write_text(code.replace("return kept", "return 0.5 * kept"))
    done = snakemake(study, "regression", *MINE, check=False)
    assert done.returncode and "4 of 8 rows changed" in done.stdout and "mine.py" in done.stdout
    assert rules_in(done.stdout).count("reconstruct") == 2
    assert "snakemake accept --cores all --configfile config/mine.yaml" in done.stdout
    assert "figures/misfit.png" in (study / "results/differences/mine.html").read_text()
    [summary] = (
        step["run"] for step in workflow["jobs"]["regression"]["steps"] if "SUMMARY" in step.get("run", "")
    )
    call("bash", "-ec", summary, cwd=study, env=os.environ | {"GITHUB_STEP_SUMMARY": "shown.md"})
    assert "4 of 8 rows changed" in (study / "shown.md").read_text()


def test_imported_and_made_functions_count(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "some_rules.py").write_text("def linear(noise):\n    return noise\n")
    code = "from some_rules import linear\n"
    code += "def scaled(by):\n    return lambda noise: by * noise\nsmall = scaled(0.1)\n"
    (tmp_path / "family.py").write_text(code)
    plan = plan_of(python="family.py", grid={"shapes": "circle", "alpha": ["linear", "small"]})
    assert [task["user"]["names"] for task in plan.jobs.values() if "user" in task] == [["linear"], ["small"]]
