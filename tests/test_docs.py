"""Runs the manual: a named yaml block is a file, and sh and python blocks are run in order."""

import re
import subprocess
import sys

import pytest

from eitshape.io.template import copy_workflow
from support import ROOT

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")), ROOT / "config/README.md"]


def blocks(page):
    return re.findall(
        r"^```(\w+) ?(\S*)\n(.*?)^```", page.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL
    )


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if any(kind == "sh" for kind, *_ in blocks(page))],
    ids=lambda page: page.name,
)
def test_commands_and_snippets_run(page, tmp_path):
    copy_workflow(tmp_path)
    (tmp_path / "run").write_text('#!/bin/sh\nexec "$@"\n')
    (tmp_path / "run").chmod(0o755)
    for _, name, text in blocks(page):
        if name:
            (tmp_path / name).write_text(text, encoding="utf-8")
    for kind, _, text in blocks(page):
        if command := {"sh": ["bash", "-ec"], "python": [sys.executable, "-c"]}.get(kind):
            done = subprocess.run([*command, text], cwd=tmp_path, capture_output=True, text=True)
            assert done.returncode == 0, done.stderr[-3000:]


def test_links_lead_somewhere():
    for page in PAGES:
        for target in re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text(encoding="utf-8")):
            assert (page.parent / target).exists(), (page.name, target)
