"""The default run, from a wheel, in a new environment, in a folder with spaces in its name."""

import re
import shutil
from dataclasses import replace

import matplotlib
import numpy as np
import pandas as pd
import pytest
from matplotlib.text import Text

from eitshape import InputError
from eitshape.forward.continuum import simulate_matrix
from eitshape.geometry.mesh import disk_mesh
from eitshape.io.descriptions.phantoms import phantom_from
from eitshape.plotting.style import save
from eitshape.study.examples import FIGURES
from eitshape.study.figures.rows import rows_figure
from eitshape.study.jobs.reconstruct import problem_of, reconstruct_draws
from eitshape.study.regression import compare_run, table_differences
from eitshape.study.sweep import Draw, Job
from support import ROOT, installed, wheel

REFUTED = {
    "data_in_range",
    "largest_eigenvalue",
    "smallest_eigenvalue",
    "explicit_bound_noise_1e-04",
    "explicit_bound_noise_1e-06",
    "rate_in_noise",
    "total_error",
    "alpha_rule_is_best",
    "example1_circle_alpha_too_small",
    "example1_arch_alpha_too_small",
    "example2_sharper_than_squared",
}


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    """The folder that `eitshape init` made, and a function that runs a command there."""
    home = tmp_path_factory.mktemp("stranger")
    run = installed(home, wheel(home), "-c", ROOT / "requirements.txt")
    run("eitshape", "init", "my study")
    return home / "my study", lambda line: run(*line.split(), cwd=home / "my study")


@pytest.fixture(scope="module")
def run(study):
    folder, command = study
    command("snakemake --cores all")
    return folder / "results/paper"


def test_the_installed_command_works(study):
    _, command = study
    command("eitshape simulate two_circles -o V.csv --noise 1%")
    assert command("eitshape reconstruct V.csv -o out").count("conductive object") == 2


def test_tables_and_figures_match_the_reference(run, study):
    folder, command = study
    shutil.copytree(ROOT / "results/reference", folder / "results/reference")
    try:
        command("snakemake --cores all regression")
    finally:
        if (folder / "results/differences").exists():
            shutil.copytree(folder / "results/differences", ROOT / "results/differences", dirs_exist_ok=True)
    assert all((run / f"figures/{name}.pdf").read_bytes().startswith(b"%PDF") for name in FIGURES)


def test_no_verdict_has_changed(run):
    checks = pd.read_csv(run / "tables/checks.csv")
    assert set(checks.claim[~checks.holds]) == REFUTED


def test_auto_meets_its_targets(run):
    means = (
        pd.read_csv(run / "tables/alpha_rules.csv")
        .groupby(["alpha_rule", "noise"])[["l2_error", "dice"]]
        .mean()
    )
    assert (means.l2_error["auto"] < 1.1 * means.l2_error["best"]).all()
    assert means.dice["auto", 0.01] >= 0.86


def test_a_second_run_does_nothing_and_the_report_has_everything(run, study):
    folder, command = study
    assert "Nothing to be done" in command("snakemake --cores all")
    command("snakemake --report report.html")
    page = (folder / "report.html").read_text()
    assert all(path.name in page for path in [*run.glob("figures/*.png"), *run.glob("tables/*")])
    assert not re.search(r"<(script|link)[^>]*(src|href)=.https?:", page)


@pytest.fixture
def redrawn(tmp_path):
    """Draws the circle's figure with a fault, and compares it with the reference."""

    def compare(factor=1, mirrored=False, font=None):
        phantom, job = (
            phantom_from("circle"),
            Job("circle", 32, "continuum", "nonlinear", 0.02, 0, "l2", 0.1, "direct"),
        )
        problem, data = problem_of(job, disk_mesh(0.02)), simulate_matrix(phantom, 32)
        signs = np.resize([-1 if mirrored else 1, 1], 32)
        draws = [Draw(0.05, "gaussian", example.alpha, 0) for example in FIGURES["example1_circle"][0]]
        draws[2] = draws[2] if factor == 1 else replace(draws[2], alpha=factor * 3.3506e-3)
        done = reconstruct_draws(problem, job, draws, data * np.outer(signs, signs), None)
        figure = rows_figure(
            [(phantom, [(problem, done, record["row"]) for record in done.records])], outlines=False
        )
        for text in figure.findobj(Text) if font else ():
            text.set(fontfamily=[font, "DejaVu Sans"], fontsize=1.1 * text.get_fontsize())
        for name in ("run", "reference"):
            (tmp_path / name / "figures").mkdir(parents=True)
        shutil.copy(ROOT / "results/reference/figures/example1_circle.png", tmp_path / "reference/figures")
        save(figure, tmp_path / "run/figures/example1_circle.png")
        matplotlib.rcdefaults()
        compare_run(tmp_path / "run", [tmp_path / "run"], tmp_path / "reference", tmp_path / "differences")

    return compare


def test_the_picture_check_survives_another_font(redrawn, capsys):
    redrawn(font="STIXGeneral")
    assert "matches" in capsys.readouterr().out


@pytest.mark.parametrize("fault", [{"mirrored": True}, {"factor": 10}, {"factor": 0.1}])
def test_the_picture_check_sees_a_fault(redrawn, tmp_path, fault):
    with pytest.raises(InputError, match="example1_circle.png: .* differs"):
        redrawn(**fault)
    assert (tmp_path / "differences/example1_circle.png").is_file()


def test_the_table_check_sees_a_wrong_alpha():
    table = pd.read_csv(ROOT / "results/reference/tables/metrics.csv")
    assert not list(table_differences(table.assign(alpha=table.alpha * (1 + 1e-6)), table))
    assert list(table_differences(table.assign(alpha=table.alpha * 10), table))
