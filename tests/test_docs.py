"""Runs the manual, and holds its figures to the committed tables."""

import pytest

from manual_tables import TABLES, filled, findings
from support import ROOT, broken_links, has_code, run_page

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")), ROOT / "config/README.md"]


@pytest.mark.slow
@pytest.mark.parametrize("page", list(filter(has_code, PAGES)), ids=lambda page: page.name)
def test_commands_and_snippets_run(page, tmp_path):
    run_page(page, tmp_path)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere_and_tables_are_current(page):
    assert broken_links(page) == []
    text = page.read_text(encoding="utf-8")
    assert filled(text, TABLES) == text


def test_the_findings_are_those_of_the_report():
    assert (ROOT / "docs/findings.md").read_text(encoding="utf-8") == findings()
