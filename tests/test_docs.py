"""Runs the manual: a named yaml block is a file, and sh and python blocks are run in order."""

import re

import pytest

from support import ROOT, blocks, run_page

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")), ROOT / "config/README.md"]


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if any(kind in ("sh", "python") for kind, *_ in blocks(page))],
    ids=lambda page: page.name,
)
def test_commands_and_snippets_run(page, tmp_path):
    run_page(page, tmp_path)


def test_links_lead_somewhere():
    for page in PAGES:
        for target in re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text(encoding="utf-8")):
            assert (page.parent / target).exists(), (page.name, target)
