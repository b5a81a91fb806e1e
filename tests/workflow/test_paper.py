"""The default run, from a wheel, in a new environment, in a folder with spaces in its name."""

import re
import shutil

import pandas as pd
import pytest

from eitshape_workflow.examples import FIGURES
from support import ROOT, assert_held_to_every_file, installed, keep_differences, wheel

pytestmark = pytest.mark.slow
FAILING_CHECKS = {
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
    "example3_loop_found",
    "true_kappa_ellipse",
    "logarithmic_on_large_object",
    "alpha_rule_under_white_noise",
    "support_in_hole",
    "cross_term_as_printed",
    "discretisation_constant",
    "final_estimate_sequence",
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
        assert_held_to_every_file(command("snakemake --cores all regression"))
    finally:
        keep_differences(folder)
    assert all((run / f"figures/{name}.pdf").read_bytes().startswith(b"%PDF") for name in FIGURES)


def test_no_check_has_changed(run):
    checks = pd.read_csv(run / "tables/checks.csv")
    assert set(checks.claim[~checks.holds]) == FAILING_CHECKS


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
