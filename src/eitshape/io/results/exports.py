"""Writing arrays and tables."""

import csv
import html
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from eitshape.common.arrays import Array
from eitshape.common.errors import InputError
from eitshape.io.atomic import atomic_file

if TYPE_CHECKING:
    from pandas import DataFrame

ARRAY_SUFFIXES = (".csv", ".txt", ".dat", ".npy")
PAGE_ROWS = 1000
_TEXT_COLUMNS: tuple[str, ...] = (
    "shape",
    "case",
    "alpha_setting",
    "alpha_rule",
    "penalty",
    "warnings",
    "method",
    "domain",
)
_TEXT_COLUMNS += ("scene", "noise_seed", "baseline", "protocol")
_TEXT_COLUMNS += ("currents", "true_domain", "setup", "condition")
_STYLE = (
    "body{font:14px sans-serif;margin:2em}table{border-collapse:collapse;border:0}"
    "th,td{padding:.3em .7em;border:0;border-bottom:1px solid #ddd;text-align:left}"
)


def check_array_suffix(path: Path) -> None:
    if path.suffix.lower() not in ARRAY_SUFFIXES:
        raise InputError(f"{path}: the name must end in one of {', '.join(ARRAY_SUFFIXES)}")


def write_array(path: Path, values: Array, remark: str = "") -> None:
    """A text file gets the `remark` as a comment in its first lines, and a .npy file after its array."""
    with atomic_file(path) as draft, draft.open("wb") as stream:
        if path.suffix.lower() == ".npy":
            np.save(stream, values, allow_pickle=False)
            if remark:
                stream.write("".join(f"# {line}\n" for line in remark.splitlines()).encode())
        else:
            separator = "," if path.suffix.lower() == ".csv" else " "
            if np.iscomplexobj(values):
                np.savetxt(stream, np.vectorize("{:.16e}".format)(values), "%s", separator, header=remark)
            else:
                np.savetxt(stream, values, "%.16e", separator, header=remark)


def write_table(table: "DataFrame", *paths: Path | str) -> None:
    """As CSV, or as a page if the name ends in .html."""
    for path in map(Path, paths):
        with atomic_file(path) as draft:
            if path.suffix == ".html":
                draft.write_text(_page(table, path.stem), encoding="utf-8")
            else:
                table.to_csv(draft, index=False)


def write_records(records: Sequence[Mapping[str, object]], path: Path | str) -> None:
    """As CSV, for jobs too short to be worth importing pandas."""
    with atomic_file(path) as draft, draft.open("w", newline="", encoding="utf-8") as stream:
        writer = csv.DictWriter(stream, list(dict.fromkeys(key for record in records for key in record)))
        writer.writeheader()
        writer.writerows(records)


def _page(table: "DataFrame", name: str) -> str:
    title = html.escape(name)
    cut = f"<p>The first {PAGE_ROWS} of {len(table)} rows.</p>" if len(table) > PAGE_ROWS else ""
    # Not `to_html`, which takes longer than all else in the job that makes a sweep's tables.
    shown = table.head(PAGE_ROWS).astype(object)
    lines = [
        _line("th", shown.columns),
        *(_line("td", row) for row in shown.where(shown.notna(), "").to_numpy()),
    ]
    body = f"<table>{''.join(lines)}</table>"
    head = f'<!doctype html><meta charset="utf-8"><title>{title}</title><style>{_STYLE}</style>'
    return f"{head}<h1>{title}</h1>{cut}{body}\n"


def _line(tag: str, values: Iterable[object]) -> str:
    texts = (f"{value:.4g}" if isinstance(value, float) else html.escape(str(value)) for value in values)
    return f"<tr>{''.join(f'<{tag}>{text}</{tag}>' for text in texts)}</tr>\n"


def read_table(path: Path | str) -> "DataFrame":
    """Names stay text, even those that look like numbers or like NA."""
    import pandas as pd

    names = dict.fromkeys(_TEXT_COLUMNS, str)
    gaps = {column: ["", "nan"] for column in pd.read_csv(path, nrows=0) if column not in names}
    return pd.read_csv(path, dtype=names, keep_default_na=False, na_values=gaps, float_precision="round_trip")


def read_tables(paths: Sequence[str]) -> "DataFrame":
    """One below the other."""
    import pandas as pd

    return pd.concat(map(read_table, paths), ignore_index=True)
