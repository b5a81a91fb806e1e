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
@page {margin: 20mm 18mm; @bottom-center {content: counter(page); font: 9pt Georgia, "DejaVu Serif", serif}}
body {font: 9.5pt/1.45 Georgia, "DejaVu Serif", serif; max-width: 56em; margin: 0 auto}
h1 {font-size: 17pt}
h2 {font-size: 13pt}
h3 {font-size: 11pt}
h2, h3, caption {break-after: avoid}
sub, sup {line-height: 0}
img {max-width: 100%; display: block; margin: .8em auto}
figure {margin: 1.2em 0}
figure img {width: 4.8in}
figcaption, caption {font-size: 9pt; text-align: left; margin: .4em 0}
table {border-collapse: collapse; font-size: 8.5pt; margin: 1.2em 0; width: 100%}
th, td {padding: .25em .6em; border-bottom: 1px solid #ccc; text-align: left; vertical-align: top}
figure, tr, table:not(:has(tr:nth-child(16))) {break-inside: avoid}
blockquote {margin: 1em 0; padding: 0 1em; border-left: 3px solid #ccc; break-inside: avoid}
"""
NO_BREAK = "\u00a0"  # a space that keeps a short formula on one line
TITLE = "What holds in the paper"


def page_of(text: str) -> str:
    """From Markdown with displayed formulas between $$, and pictures that are files."""
    formulas: list[str] = []

    def set_aside(found: re.Match[str]) -> str:
        formulas.append(found[1])
        return f"@formula{len(formulas) - 1}@"

    text = re.sub(r"\$\$(.+?)\$\$", set_aside, text)
    text = re.sub(r" ([=≤≥×+−]) | (?=%)", lambda found: found[0].replace(" ", NO_BREAK), text)
    body = MarkdownIt("commonmark").enable("table").render(text)
    body = re.sub(r'src="([^"]+)"', lambda found: f'src="{_embedded(found[1])}"', _with_captions(body))
    body = re.sub(r"@formula(\d+)@", lambda found: _typeset(formulas[int(found[1])]), body)
    head = f'<meta charset="utf-8"><title>{TITLE}</title><style>{STYLE}</style>'
    return f'<!doctype html><html lang="en"><head>{head}</head><body>{body}</body></html>\n'


def _with_captions(body: str) -> str:
    """Joins each figure and table with its caption, so that no break of a page parts them."""
    figure = r"<p>(<img [^>]+>)</p>\n<p>(<strong>Figure .+)</p>"
    body = re.sub(figure, r"<figure>\1<figcaption>\2</figcaption></figure>", body)
    return re.sub(r"<p>(<strong>Table .+)</p>\n<table>", r"<table><caption>\1</caption>", body)


def _embedded(path: str) -> str:
    return "data:image/png;base64," + base64.b64encode(Path(unquote(path)).read_bytes()).decode()


def _typeset(formula: str) -> str:
    picture, large = io.BytesIO(), formula.replace(r"\frac", r"\dfrac")
    with matplotlib.rc_context({"mathtext.fontset": "cm", "svg.fonttype": "path", "svg.hashsalt": ""}):
        mathtext.math_to_image(f"${large}$", picture, FontProperties(size=12), format="svg")
    source = base64.b64encode(picture.getvalue()).decode()
    return f'<img alt="{html.escape(formula)}" src="data:image/svg+xml;base64,{source}">'


if __name__ == "__main__":
    with running(snakemake) as task:
        tables = list(map(Path, snakemake.input.tables))
        figures = quote(Path(snakemake.input.figures[0]).parent.as_posix())
        versions = Path(snakemake.input.versions).read_text().split()
        with atomic_file(snakemake.output[0]) as draft:
            draft.write_text(page_of(fill_findings(tables, figures, task, versions)), encoding="utf-8")
