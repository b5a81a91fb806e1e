"""The findings as one page, which needs no network and no LaTeX."""

import base64
import html
import io
import re
from pathlib import Path
from urllib.parse import quote, unquote

from eitshape_workflow.jobs import running

import matplotlib
from markdown_it import MarkdownIt
from matplotlib import mathtext
from matplotlib.font_manager import FontProperties

from eitshape.io.atomic import atomic_file
from eitshape_workflow.findings import fill_findings

STYLE = """
body {font: 11pt/1.45 Georgia, "DejaVu Serif", serif; max-width: 48em; margin: 2em auto; padding: 0 1em}
img {max-width: 100%; max-height: 4.6in; display: block; margin: 1em auto}
table {border-collapse: collapse; font-size: 9pt; margin: 1em auto}
th, td {padding: .25em .6em; border-bottom: 1px solid #ccc; text-align: left; vertical-align: top}
td:nth-last-child(-n+4):not(:nth-child(-n+2)) {white-space: nowrap}
tr, img {break-inside: avoid}
h2, h3 {break-after: avoid}
"""


def page_of(text: str) -> str:
    """From Markdown with displayed formulas between $$, and pictures that are files."""
    formulas: list[str] = []

    def set_aside(found: re.Match[str]) -> str:
        formulas.append(found[1])
        return f"@formula{len(formulas) - 1}@"

    body = (
        MarkdownIt("commonmark", {"html": False})
        .enable("table")
        .render(re.sub(r"\$\$(.+?)\$\$", set_aside, text))
    )
    body = re.sub(r'src="([^"]+)"', lambda found: f'src="{_embedded(found[1])}"', body)
    body = re.sub(r"@formula(\d+)@", lambda found: _typeset(formulas[int(found[1])]), body)
    body = re.sub(r"(?<=[κwQλ])_(r|N|min)(?:\^(h))?(?![^<]*>)", _scripts, body)
    head = f'<meta charset="utf-8"><title>What holds in the paper</title><style>{STYLE}</style>'
    return f'<!doctype html><html lang="en"><head>{head}</head><body>{body}</body></html>\n'


def _scripts(found: re.Match[str]) -> str:
    return f"<sub>{found[1]}</sub>" + (f"<sup>{found[2]}</sup>" if found[2] else "")


def _embedded(path: str) -> str:
    return "data:image/png;base64," + base64.b64encode(Path(unquote(path)).read_bytes()).decode()


def _typeset(formula: str) -> str:
    picture = io.BytesIO()
    with matplotlib.rc_context({"mathtext.fontset": "cm", "svg.fonttype": "path", "svg.hashsalt": ""}):
        mathtext.math_to_image(f"${formula}$", picture, FontProperties(size=13), format="svg")
    source = base64.b64encode(picture.getvalue()).decode()
    return f'<img alt="{html.escape(formula)}" src="data:image/svg+xml;base64,{source}">'


if __name__ == "__main__":
    with running(snakemake) as task:
        tables, figures = (
            Path(paths[0]).parent for paths in (snakemake.input.tables, snakemake.input.figures)
        )
        versions = Path(snakemake.input.versions).read_text().split()
        with atomic_file(snakemake.output[0]) as draft:
            draft.write_text(
                page_of(fill_findings(tables, quote(figures.as_posix()), task, versions)), encoding="utf-8"
            )
