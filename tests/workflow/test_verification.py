"""A run, `accept` and `regression` end with a check of the whole chain, whatever Snakemake was told."""

import os
import shutil

import pandas as pd
import pytest

from eitshape_workflow.study_folder import write_study
from studies import run_study
from support import rules_in, snakemake, write_files

RUN = ("--configfile", "s.yaml", "--latency-wait", "0")
TABLE = "results/s/tables/metrics.csv"
FILES = {
    "s.yaml": """
python: m.py
depends: [gain.txt]
grid: {shapes: disk, m: 4, h: 0.4, objects: false, method: {mine: {sign: 1}}}
""",
    "source.txt": "1",
    "m.py": """
import subprocess

GAIN = float(subprocess.check_output(["cat", "gain.txt"]))

def mine(data, solver, sign):
    return 1.0 * sign * GAIN * (data.ravel() @ solver.sensitivity) / solver.volumes
""",
}
RULES = """
rule train:
    input: "source.txt"
    output: "gain.txt"
    shell: "cp {input} {output}"

rule count:
    input: "results/s/tables/metrics.csv"
    output: temp("lines.txt")
    shell: "wc -l < {input} > {output}"

rule keep:
    input: "lines.txt"
    output: "results/s/tables/count.txt"
    shell: "cp {input} {output}"
"""


def replace(path, old, new):
    path.write_text(path.read_text().replace(old, new))


def error_of(study):
    return pd.read_csv(study / TABLE).l2_error[0]


@pytest.fixture(scope="module")
def accepted(tmp_path_factory):
    """At first the file under `depends` is not there, and the user's code cannot even be imported."""
    folder = tmp_path_factory.mktemp("verified")
    write_study(folder)
    write_files(folder, FILES | {"Snakefile": (folder / "Snakefile").read_text() + RULES})
    snakemake(folder, "accept", *RUN)
    return folder


@pytest.fixture
def study(accepted, tmp_path):
    return shutil.copytree(accepted, tmp_path / "study")


def test_a_file_under_depends_is_made_first_and_reruns_the_method_at_once(study):
    before = error_of(study)
    (study / "source.txt").write_text("3")
    assert rules_in(snakemake(study, TABLE, *RUN).stdout) == [
        "train",
        "digest_depends",
        "reconstruct",
        "metrics",
        "tables",
    ]
    assert error_of(study) != before


@pytest.mark.parametrize(
    "target",
    [
        "all",
        pytest.param("accept", marks=pytest.mark.slow),
        pytest.param("regression", marks=pytest.mark.slow),
    ],
)
def test_if_the_hook_that_forces_jobs_breaks_the_run_fails(study, target):
    sabotage = (
        "from eitshape_workflow.job_graph import JobGraph\nJobGraph.rerun_stale_jobs = lambda self: None\n"
    )
    (study / "Snakefile").write_text(sabotage + (study / "Snakefile").read_text())
    replace(study / "m.py", "1.0", "-1.0")
    done = snakemake(study, target, *RUN, check=False)
    assert (
        done.returncode and "m.py has changed" in done.stdout and "reconstruct" not in rules_in(done.stdout)
    )
    assert "m.py has changed" in (study / "results/differences/s.md").read_text()


@pytest.mark.slow
@pytest.mark.parametrize("target", ["accept", "regression"])
def test_no_option_gets_stale_results_past_the_check(study, target):
    replace(study / "m.py", "1.0", "-1.0")
    done = snakemake(study, target, "--allowed-rules", target, "--rerun-triggers", "mtime", *RUN, check=False)
    assert done.returncode and "The run matches" not in done.stdout and "now the reference" not in done.stdout


def test_touch_keeps_results_after_a_harmless_edit_and_says_so(study):
    replace(study / "m.py", "import subprocess", "import subprocess  # a comment")
    snakemake(study, "--touch", *RUN)
    output = snakemake(study, "regression", *RUN).stdout
    assert rules_in(output) == ["regression"]
    assert "--touch` kept some results of this run, although m.py has changed" in output


@pytest.mark.slow
def test_touch_keeps_nothing_that_other_settings_would_make(study):
    more = (*RUN, "--config", "grid={seeds: 2}")
    assert "--touch cannot keep" in snakemake(study, "--touch", *more).stdout
    snakemake(study, *more)
    assert len(pd.read_csv(study / TABLE)) == 2


@pytest.mark.slow
def test_failed_rows_run_again_and_are_neither_accepted_nor_passed(study):
    replace(study / "m.py", "    return", "    import extra\n    return")
    reference = (study / "results/reference/s/tables/metrics.csv").read_text()
    for target in ("accept", "regression"):
        done = snakemake(study, target, *RUN, check=False)
        assert done.returncode and "error: 1 of 1 rows failed" in done.stdout
        assert "reconstruct" in rules_in(done.stdout)
    assert (study / "results/reference/s/tables/metrics.csv").read_text() == reference
    (study / "extra.py").touch()
    assert "The run matches" in snakemake(study, "regression", *RUN).stdout
    assert not list(study.glob("results/differences/*"))


@pytest.mark.slow
def test_a_failure_of_one_of_our_rivals_ends_the_run_with_an_error(tmp_path):
    (tmp_path / "s.yaml").write_text("grid: {shapes: disk, m: 4, h: 0.4, method: {dbar: {cutoff: wide}}}")
    done = snakemake(tmp_path, *RUN, check=False)
    assert done.returncode and "error: 1 of 1 rows failed" in done.stdout


def test_an_edit_of_a_users_rule_is_seen_without_snakemakes_notes(study):
    shutil.rmtree(study / ".snakemake")
    replace(study / "Snakefile", "wc -l", "wc -c")
    assert rules_in(snakemake(study, *RUN, "--dry-run").stdout) == [
        "count",
        "keep",
        "page_of_run",
        "verify_run",
        "all",
    ]


def swap_back_after_an_experiment(study):
    (study / "source.txt").write_text("5")
    snakemake(study, "gain.txt", *RUN)
    (study / "source.txt").write_text(FILES["source.txt"])
    os.utime(study / "source.txt", (1e9, 1e9))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("mishap", "rule"),
    [
        (lambda study: (study / "results/s/tables/count.txt").write_text("7"), "keep"),
        (lambda study: (study / "gain.txt").write_text("0."), "train"),
        (swap_back_after_an_experiment, "train"),
    ],
)
def test_what_a_users_rule_did_not_make_from_todays_sources_is_made_again(study, mishap, rule):
    mishap(study)
    assert rule in rules_in(snakemake(study, *RUN, "--dry-run").stdout)
    held_back = snakemake(study, *RUN, "--allowed-rules", "all", "verify_run", check=False)
    assert held_back.returncode and "out of date, and Snakemake has not" in held_back.stdout


@pytest.mark.slow
def test_a_network_that_was_trained_by_itself_is_not_trained_again(study):
    (study / "source.txt").write_text("5")
    snakemake(study, "gain.txt", *RUN)
    rules = rules_in(snakemake(study, *RUN).stdout)
    assert "reconstruct" in rules and "train" not in rules


@pytest.mark.slow
def test_a_users_rule_with_a_missing_input_and_a_partial_regression_are_refused(study):
    done = snakemake(study, "regression", "--omit-from", "reconstruct", *RUN, check=False)
    assert done.returncode and "need the whole run" in done.stdout
    replace(study / "Snakefile", '"source.txt"', '"suorce.txt"')
    done = snakemake(study, *RUN, check=False)
    assert done.returncode and "gain.txt must be made from suorce.txt, which is missing" in done.stdout


@pytest.mark.slow
def test_a_runs_folder_holds_only_that_run(study, accepted):
    def files(folder):
        return {path.relative_to(folder) for path in folder.glob("results/s/**/*") if path.is_file()}

    picture = f"results/s/figures/rows/{pd.read_csv(study / TABLE).row[0]}.png"
    two = ("--config", "grid={method: [direct, {mine: {sign: 1}}]}")
    snakemake(study, "all", picture, "results/s/figures/heatmap_misfit.png", *RUN, *two)
    assert (study / "results/s/tables/paired.csv").is_file()
    (study / "results/s/tables/notes.txt").write_text("by hand")
    output = snakemake(study, "regression", *RUN).stdout
    extra = {path.name for path in files(study) - files(accepted) if path.suffix not in (".log", ".tsv")}
    assert extra == {"notes.txt", picture.split("/")[-1]}  # the row is still there, and so is its picture
    assert "tables/notes.txt" in output


@pytest.mark.slow
def test_a_shape_whose_file_a_rule_changes_during_the_run_is_not_passed(study):
    disk = '{"shape": "disk", "radius": GAIN / 10, "conductivity": 2}'
    shape = f'def blob():\n    return {{"inclusions": [{disk}]}}\n'
    (study / "m.py").write_text(FILES["m.py"] + shape)
    replace(study / "s.yaml", "shapes: disk", "shapes: blob")
    snakemake(study, *RUN)
    (study / "source.txt").write_text("3")
    done = snakemake(study, *RUN, check=False)
    assert done.returncode and "a shape of yours has changed" in done.stdout
    assert "forward" in rules_in(snakemake(study, *RUN).stdout)


@pytest.mark.slow
def test_a_module_with_a_prefix_and_other_names_keeps_to_them(tmp_path):
    module = 'module e:\n    snakefile: SNAKEFILE\n    config: config\n    prefix: "eit"\n'
    module += "use rule * from e as e_*\n"
    write_files(
        tmp_path, FILES | {"gain.txt": "1", "Snakefile": f"from eitshape.stages import SNAKEFILE\n{module}"}
    )
    replace(tmp_path / "s.yaml", "{mine: {sign: 1}}", "[direct, {mine: {sign: 1}}]")
    snakemake(tmp_path, "e_accept", *RUN)
    assert "Nothing to be done" in snakemake(tmp_path, *RUN).stdout
    (tmp_path / "gain.txt").write_text("2")
    done = snakemake(tmp_path, "e_regression", *RUN, check=False)
    assert "snakemake e_accept" in done.stdout and "See eit/results/differences/s.html" in done.stdout
    assert not (tmp_path / "results").exists()


@pytest.mark.parametrize("seed", ["0", ""])
def test_a_shape_that_draws_from_a_generator_of_its_own_still_runs(tmp_path, seed):
    code = f"""
import numpy as np
GENERATOR = np.random.default_rng({seed})
def blob():
    return {{"inclusions": [{{"shape": "disk", "radius": GENERATOR.uniform(0.2, 0.4), "conductivity": 2}}]}}
"""
    write_files(tmp_path, {"m.py": code, "s.yaml": "python: m.py\ngrid: {shapes: blob, m: 4, h: 0.4}"})
    assert run_study(tmp_path, "s.yaml")[0]
    assert bool(run_study(tmp_path, "s.yaml")[1]) == (seed == "")


@pytest.mark.slow
def test_a_users_rule_may_stand_in_for_one_of_ours(study):
    rule = """
rule my_map:
    input: "results/s/tables/summary.csv"
    output: "results/s/figures/heatmap_{score}.png"
    run:
        from PIL import Image
        Image.new("RGB", (9, 9)).save(output[0])

ruleorder: my_map > heat_maps > heat_map
"""
    (study / "Snakefile").write_text((study / "Snakefile").read_text() + rule)
    shutil.rmtree(study / "results/s/figures")
    snakemake(study, "accept", *RUN)
    assert "Nothing to be done" in snakemake(study, *RUN).stdout
    assert (study / "results/reference/s/figures/heatmap_l2_error.png").stat().st_size < 200
