"""What the import linter cannot see."""

import re
import shutil

import pytest

import eitshape
from eitshape import lab, stages
from eitshape.cli.main import main
from support import ROOT, call, need_package_index


def test_two_modules_know_of_the_workflow_and_only_forward_to_it():
    texts = {path.name: path.read_text("utf-8") for path in ROOT.glob("src/**/*.py")}
    assert {name for name, text in texts.items() if re.search('eitshape_workflow|"workflow[.]', text)} == {
        "stages.py",
        "released.py",
    }
    assert all(getattr(stages, name) for name in stages.__all__)


def test_one_module_knows_of_the_lab():
    knowing = [path.name for path in ROOT.glob("src/**/*.py") if "eitshape_lab" in path.read_text("utf-8")]
    assert knowing == ["lab.py"]


def test_without_the_lab_a_call_that_needs_it_says_so(monkeypatch, tmp_path, capsys):
    monkeypatch.setattr(lab, "folder", lambda: None)
    for name in ("config", "workflow"):
        shutil.copytree(ROOT / name, tmp_path / name)
    for need in (
        lambda: eitshape.load_setup("kit4"),
        lambda: eitshape.read_frames("frames.csv"),
        lambda: eitshape.simulate("disk", setup="kit4"),
        lambda: eitshape.Reconstructor.for_setup("kit4"),
        lambda: stages.plan_run(tmp_path, [], {"grid": {"shapes": "disk", "electrodes": 16}}),
        lambda: stages.plan_run(tmp_path, [], {"benchmark": {"scenes": 1}}),
    ):
        with pytest.raises(eitshape.InputError, match="need the lab"):
            need()
    assert main(["inspect", "frames.csv"]) == 2
    assert "need the lab" in capsys.readouterr().err


@pytest.mark.slow
def test_a_copy_with_no_lab_and_no_history_runs_a_sweep_and_skips_what_needs_them(tmp_path):
    need_package_index()
    copy = shutil.copytree(ROOT, tmp_path / "copy", ignore=shutil.ignore_patterns(".*", "lab", "__pycache__"))
    shutil.rmtree(copy / "results")
    call(copy / "run", "snakemake", "--cores", "2", "--configfile", "config/smoke.yaml", cwd=copy)
    output = call(
        copy / "run", "pytest", "-n", "0", "tests/released", "tests/test_api.py", "tests/cli", cwd=copy
    )
    assert "clone the whole history" in output
