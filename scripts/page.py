"""Writes the page of a run, with as many of its figures and tables as there is room for."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from eitshape_workflow.jobs import announce, running

from jinja2 import Environment
from jinja2.utils import htmlsafe_json_dumps
from markupsafe import Markup
from plotly.offline import get_plotlyjs

from eitshape.io.atomic import atomic_file
from eitshape_workflow import page
from eitshape_workflow.page.files import Item, items_in, measurement_warnings, unshown_among
from eitshape_workflow.page.packing import PAGE_BYTES
from eitshape_workflow.staleness.contents import files_in

ASSETS = Path(page.__file__).with_name("assets")
SCRIPTS = ("data", "means", "plot", "picture", "viewer", "table", "filters", "explorer")
FOR_NOTES = 100_000  # bytes, for the names of the files that are left out


def page_of(folder: Path, shown: Sequence[str], content: Mapping[str, Any], first: Sequence[str]) -> str:
    """Returns the HTML of a run's page, with the files that are `shown` and the `content` from page_rows.py.

    The figures and tables with the `first` names lead.
    """
    files = (file for path in map(Path, shown) if path.is_relative_to(folder) for file in files_in(path))
    names = list(dict.fromkeys(file.relative_to(folder).as_posix() for file in files))
    names.sort(key=lambda name: Path(name).stem not in first)
    rows = content.get("rows")
    values = {
        "run": folder.name,
        "config": (folder / "config.yaml").read_text(encoding="utf-8"),
        "versions": (folder / "versions.txt").read_text(encoding="utf-8"),
        "warnings": [*content["warnings"], *measurement_warnings(folder, names)],
        "left_out": rows["left_out"] if rows else [],
        "style": _asset("page.css"),
        "rows": rows and htmlsafe_json_dumps(rows),
        "scripts": [_asset("tabs.js"), *(_explorer_scripts() if rows else [])],
    }
    template = Environment(autoescape=True, trim_blocks=True).from_string(_asset("page.html"))
    room = PAGE_BYTES - FOR_NOTES - len(template.render(values).encode(errors="replace"))
    results = [name for name in names if "/" in name]
    all_items = list(items_in(folder, results, content.get("tables", {})))
    items, too_large = _fitting(all_items, room)
    if too_large:
        announce(f"index.html has no room for {len(too_large)} figures or tables, and names them.")
    return template.render(
        values, items=items, too_large=too_large, unshown=unshown_among(results, all_items)
    )


def _fitting(items: Sequence[Item], room: int) -> tuple[list[Item], list[str]]:
    """Returns the items that fit, and the names of the others."""
    kept, too_large = [], []
    for item in items:
        if item.size <= room:
            kept.append(item)
            room -= item.size
        else:
            too_large.append(item.name)
    return kept, too_large


def _explorer_scripts() -> list[Markup]:
    return [Markup(get_plotlyjs()), *(_asset(f"{name}.js") for name in SCRIPTS)]


def _asset(name: str) -> Markup:
    return Markup((ASSETS / name).read_text(encoding="utf-8"))


if __name__ == "__main__":
    with running(snakemake) as task:
        files = snakemake.input
        content = json.loads(Path(files.rows[0]).read_bytes()) if files.rows else {}
        lines = [line for path in files.warnings for line in Path(path).read_text("utf-8").splitlines()]
        content["warnings"] = [
            *(line.removeprefix("warning: ") for line in lines),
            *content.get("warnings", []),
        ]
        with atomic_file(snakemake.output[0]) as draft:
            text = page_of(Path(task["folder"]), files.shown, content, task["first"])
            draft.write_text(text, encoding="utf-8", errors="replace")
