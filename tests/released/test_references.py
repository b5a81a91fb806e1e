"""What any release accepted passes after we add or redraw things. A user's own changes still fail."""

import json
import os
import shutil
from pathlib import Path
from unittest.mock import patch

import pytest

from eitshape.io.results.exports import read_table
from eitshape.stages import save_figure
from eitshape_workflow.regression.comparison import Comparison
from eitshape_workflow.regression.reference import manifest_of
from eitshape_workflow.regression.run import MANIFEST, Run
from eitshape_workflow.staleness.chain import Step
from eitshape_workflow.staleness.verification import Chain
from eitshape_workflow.study_folder import write_study
from figure_zoo import KINDS, figure_of
from support import ROOT, path_of, released_files, snakemake, write_files

RUN, REFERENCE = Path("results/paper"), Path("results/reference")


@pytest.fixture
def later_run(release, tmp_path, monkeypatch):
    """A run with the numbers of the release's own reference, a new column in each table, and other figures.

    It returns a function that lists the files in which the run differs, given the user's files in it.
    """
    monkeypatch.chdir(tmp_path)
    for kind in ("tables", "figures"):
        shutil.copytree(release / REFERENCE / kind, REFERENCE / kind)
        (RUN / kind).mkdir(parents=True)
    for path in REFERENCE.glob("tables/*.csv"):
        read_table(path).assign(snr=1.5).to_csv(RUN / "tables" / path.name, index=False)
    write_files(RUN, {"tables/claims.csv": "claim,verdict\na,holds\n", "tables/claims.tex": "holds"})
    save_figure(figure_of(KINDS["curve"]), RUN / "figures/new.png", dpi=20)
    for path in sorted(REFERENCE.glob("figures/*"))[1:]:
        shutil.copy(RUN / "figures/new.png", RUN / "figures" / path.name)
    ours = Step("", (), tuple(map(str, RUN.glob("*/*"))))
    has_manifest = (REFERENCE / MANIFEST).is_file()
    config = json.loads((REFERENCE / MANIFEST).read_text())["config"] if has_manifest else {}

    def differing(*users, **settings):
        steps = [ours, *(Step("", (), (str(RUN / name),), is_users=True) for name in users)]
        run = Run(str(RUN), [], str(REFERENCE), config | settings, chain=Chain(steps))
        return [difference.name for difference in Comparison(run, manifest_of(run)).differences()]

    return differing


def test_what_we_add_redraw_or_no_longer_draw_passes(later_run):
    assert later_run() == []


def test_a_changed_number_and_a_lost_column_or_table_fail(later_run):
    rows = read_table(RUN / "tables/metrics.csv")
    rows.assign(l2_error=1.1 * rows.l2_error).to_csv(RUN / "tables/metrics.csv", index=False)
    read_table(RUN / "tables/total.csv").iloc[:, 1:].to_csv(RUN / "tables/total.csv", index=False)
    (RUN / "tables/spectrum.csv").unlink()
    assert later_run() == ["tables/metrics.csv", "tables/spectrum.csv", "tables/total.csv"]


def test_a_users_new_or_missing_file_fails(later_run):
    write_files(RUN, {"tables/new.csv": "a,b\n1,2\n"})
    write_files(REFERENCE, {"tables/lost.csv": "a,b\n1,2\n"})
    shutil.copy(RUN / "figures/new.png", REFERENCE / "figures/lost.png")
    assert later_run("tables/new.csv") == ["tables/lost.csv", "tables/new.csv", "figures/lost.png"]


def test_a_users_new_metric_fails(later_run):
    assert "tables/metrics.csv" in later_run(grid={"metrics": ["snr"]})


STUDY = {
    "s.yaml": "grid: {shapes: disk, m: 4, h: 0.4, method: [direct, cayley]}\nnames: {direct: A, cayley: B}",
    "own.py": """
from matplotlib.figure import Figure
from eitshape.stages import save_figure

figure = Figure()
figure.subplots().plot([0.5, 0.91, 0.5])
save_figure(figure, snakemake.output[0])
""",
}
RULE = '\nrule own:\n    output: "results/s/figures/own.png"\n    script: "own.py"\n'
# What a next release might do: a column, a table, a figure, and another label.
NEXT = {
    "workflow/lib/eitshape_workflow/tables.py": (
        "dict.fromkeys(columns))]",
        "dict.fromkeys(columns))].assign(later_column=1)",
    ),
    "scripts/tables.py": ('    "timings":', '    "later": summary_table,\n    "timings":'),
    "workflow/rules/metrics.smk": ('"timings"]', '"timings", "later"]'),
    "workflow/lib/eitshape_workflow/planning/figures.py": ('["l2_error", ', '["l2_error", "misfit", '),
    "workflow/lib/eitshape_workflow/views/curves.py": ("Bars: {}.", "The bars are {}."),
}


@pytest.mark.slow
@pytest.mark.parametrize("accepting", ["5ea9ccb", "today"])
def test_a_study_that_was_really_accepted_passes_under_the_next_release(accepting, tmp_path):
    following = tmp_path / "next"
    shutil.copytree(ROOT, following, ignore=shutil.ignore_patterns(".*", "reference", "docs", "tests"))
    for name, (old, new) in NEXT.items():
        assert old in (following / name).read_text()
        (following / name).write_text((following / name).read_text().replace(old, new))
    study = tmp_path / "study"
    write_study(study)
    plain_snakefile = (study / "Snakefile").read_text()
    write_files(study, STUDY | {"Snakefile": plain_snakefile + RULE})

    def run(target, package):
        with patch.dict(os.environ, PYTHONPATH=package):
            return snakemake(study, target, "--configfile", "s.yaml", check=target == "accept").stdout

    run("accept", "" if accepting == "today" else path_of(released_files(accepting, tmp_path)))
    output = run("regression", path_of(following))
    assert (
        "The run matches" in output and "tables/later.csv" in output and "figures/curves_dice.png" in output
    )
    edits = {
        "own.py": STUDY["own.py"].replace("0.91", "0.12"),
        "s.yaml": STUDY["s.yaml"].replace("A, cayley: B", "B, cayley: A"),
    }
    write_files(study, edits)
    output = run("regression", path_of(following))
    assert "  figures/own.png: " in output and "  figures/curves_dice.png: " in output
    write_files(study, STUDY | {"Snakefile": plain_snakefile})
    assert "figures/own.png: it is only in the reference" in run("regression", path_of(following))
