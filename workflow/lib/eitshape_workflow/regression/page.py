"""Writes the page from which a reviewer decides on a failed comparison, and its short summary."""

import base64
import json
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import jinja2

from eitshape.io.atomic import atomic_file
from eitshape_workflow.regression.causes import Causes
from eitshape_workflow.regression.files import MOST_REDRAWN, MOST_ROWS, Difference
from eitshape_workflow.regression.pictures import png_bytes, small_picture
from eitshape_workflow.regression.run import Run, page_paths

MOST_HEADLINES = 2  # for each file, on the console and in the summary
MOST_SUMMARY_LINES = 60  # a comment on a pull request has a limit
MOST_LINES = 30  # for each file, on the page


@dataclass(frozen=True)
class Report:
    run: Run
    differences: Sequence[Difference] = ()
    causes: Causes | None = None
    notes: Sequence[str] = ()
    obstacle: str = ""  # why the run could not be compared at all

    def headlines(self) -> list[str]:
        lines = []
        for difference in self.differences:
            lines += [f"{difference.name}: {line}" for line in difference.lines[:MOST_HEADLINES]]
            if (more := len(difference.lines) - MOST_HEADLINES) > 0:
                lines[-1] += f"; and {more} more"
        return lines

    def sentences_on_causes(self) -> list[str]:
        return self.causes.sentences() if self.causes else []


def write_obstacle(run: Run, reason: str) -> None:
    write_page(Report(run, obstacle=reason))


def write_page(report: Report) -> Path:
    """Writes the page and its summary, and returns the place of the page."""
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=jinja2.select_autoescape(["html"]),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    templates.filters |= {
        "embedded": _embedded,
        "original": _original,
        "setting": _setting,
        "code": _code_block,
    }
    limits = {"most_lines": MOST_LINES, "most_rows": MOST_ROWS, "most_summary_lines": MOST_SUMMARY_LINES}
    limits["most_redrawn"] = MOST_REDRAWN
    page, summary = page_paths(report.run.differences, report.run.name)
    for path in (page, summary):
        text = templates.get_template(f"page{path.suffix}").render(report=report, page=page, **limits)
        with atomic_file(path) as draft:
            draft.write_text(text, encoding="utf-8", errors="replace")
    return page


def _embedded(picture: bytes) -> str:
    return "data:image/png;base64," + base64.b64encode(picture).decode()


def _original(path: Path) -> str:
    try:
        return _embedded(png_bytes(small_picture(path), refinements=0))
    except OSError:  # the comparison has reported it
        return ""


def _setting(value: Any) -> str:
    if value is None:
        return "not there"
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)


def _code_block(text: str) -> str:
    """Fences a text for Markdown, so that no name of a user's in it becomes markup."""
    fence = "`" * max([3, *(len(found) + 1 for found in re.findall("`+", text))])
    return f"{fence}text\n{text}\n{fence}"
