"""What the import linter cannot see."""

import re
import shutil

import pytest

import eitshape
from eitshape import lab, stages
from eitshape.cli.main import main
from support import ROOT


def test_the_workflow_imports_only_public_names():
    files = [
        ROOT / "Snakefile",
        *ROOT.glob("scripts/*.py"),
        *ROOT.glob("workflow/**/*.smk"),
        *ROOT.glob("lab/workflow/**/*.smk"),
        *ROOT.glob("lab/workflow/**/*.py"),
    ]
    text = "\n".join(path.read_text() for path in files)
    assert set(re.findall(r"(?:from|import) (eitshape\S*)", text)) == {"eitshape", "eitshape.stages"}
    used = re.findall(r"\w+", " ".join(re.findall(r"from eitshape.stages import (.*)", text)))
    assert set(used) | set(lab.STAGES) == set(stages.__all__)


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
