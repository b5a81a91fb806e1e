"""The figures, tables and warnings in a run's folder, as its page shows them."""

import csv
import json
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

from markupsafe import Markup, escape

from eitshape_workflow.figures.embedding import without_drawing
from eitshape_workflow.page.packing import as_text

PICTURES = {".png": "image/png", ".jpg": "image/jpeg", ".jpeg": "image/jpeg", ".svg": "image/svg+xml"}
TEXTS = (".tex", ".txt", ".md")
MOST_LINES, MOST_LETTERS = 1000, 20_000  # of a table, and of a text
IN_THE_EXPLORER = "tables/metrics.csv"


@dataclass(frozen=True)
class Item:
    """A figure or a table, by its place below the run's folder."""

    name: str
    html: Markup
    note: str = ""

    @property
    def is_figure(self) -> bool:
        return Path(self.name).suffix.lower() in PICTURES

    @property
    def size(self) -> int:
        return len(self.html.encode()) + 3 * len(self.name) + len(self.note) + 200


def items_in(folder: Path, names: Iterable[str], worded: Mapping[str, Any]) -> Iterator[Item]:
    """Gives an item for each file that a browser can show. `worded` has the lines of the config's tables."""
    for name in names:
        path, suffix = folder / name, Path(name).suffix.lower()
        if name in worded:
            lines = worded[name]["lines"]
            yield _table(name, lines[: MOST_LINES + 1], len(lines) - 1, worded[name]["note"])
        elif suffix in PICTURES:
            content = without_drawing(path.read_bytes()) if suffix == ".png" else path.read_bytes()
            source = f"data:{PICTURES[suffix]};base64,{as_text(content)}"
            yield Item(name, Markup('<img alt="{}" loading="lazy" src="{}">').format(name, Markup(source)))
        elif suffix == ".csv" and name != IN_THE_EXPLORER:
            yield _csv_table(name, path)
        elif suffix in TEXTS and not path.with_suffix(".csv").exists():
            yield _text(name, path)


def unshown_among(names: Collection[str], items: Iterable[Item]) -> list[str]:
    """Lists the figures and tables that have no item, and no twin of another format with one."""
    shown = {Path(name).with_suffix("") for name in [IN_THE_EXPLORER, *(item.name for item in items)]}
    own = [name for name in names if name.startswith(("figures/", "tables/"))]
    return [name for name in own if Path(name).with_suffix("") not in shown]


def measurement_warnings(folder: Path, names: Iterable[str]) -> Iterator[str]:
    """Gives what the summary of each measured file warns of, and its reasons for doubt."""
    for name in (Path(name) for name in names if Path(name).match("measurements/*/summary.json")):
        summary = json.loads((folder / name).read_bytes())
        reasons = [reason for frame in summary.get("frames", []) for reason in frame.get("reasons", [])]
        for line in dict.fromkeys([*summary.get("warnings", []), *reasons]):
            yield f"{name.parent.name}: {line}"


def _csv_table(name: str, path: Path) -> Item:
    with suppress(csv.Error), path.open(encoding="utf-8-sig", errors="replace", newline="") as stream:
        reader = csv.reader(stream)
        lines = [list(map(_shortened, line)) for line in islice(reader, MOST_LINES + 1)]
        return _table(name, lines, len(lines) - 1 + sum(1 for _ in reader))
    return _text(name, path)  # a user's file that is no table after all


def _table(name: str, lines: list[list[str]], count: int, note: str = "") -> Item:
    rows = []
    for number, line in enumerate(lines):
        tag = "td" if number else "th"
        rows.append("<tr>" + "".join(f"<{tag}>{escape(cell)}" for cell in line))
    cut = f" These are the first {MOST_LINES:,} of {count:,} lines." if count > MOST_LINES else ""
    return Item(name, Markup(f"<table>{''.join(rows)}</table>"), (note + cut).strip())


def _text(name: str, path: Path) -> Item:
    text = path.read_text(encoding="utf-8", errors="replace")
    note = "This is only the beginning." if len(text) > MOST_LETTERS else ""
    return Item(name, Markup("<pre>{}</pre>").format(text[:MOST_LETTERS]), note)


def _shortened(cell: str) -> str:
    """Rounds a number that has all the digits of a float. Shorter ones may be settings, and stay."""
    with suppress(ValueError):
        if len(cell) > 14 and "." in cell:
            return f"{float(cell):.4g}"
    return cell
