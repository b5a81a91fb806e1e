"""Keeps the rows of a slow method, while their job runs again for more seeds, shapes or levels of noise.

Snakemake removes a job's output before it runs the job. So the planner first sets slow results aside, with
their records. The job takes a row from them only if that record proves the code, the libraries and all files
that were read to be unchanged, and the row's settings and noisy data have the digest that they had.
"""

import glob
import json
import os
import shutil
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from eitshape.common.arrays import Array
from eitshape.io.atomic import atomic_file
from eitshape.io.results.archives import read_arrays
from eitshape.io.results.rows import read_reconstructions
from eitshape.shapes.outcome import Outcome
from eitshape_workflow.planning.names import PART, without_part
from eitshape_workflow.staleness.chain import Inspector, makers_among
from eitshape_workflow.staleness.contents import content_digest, digest_of
from eitshape_workflow.staleness.records import ROWS_FAILED, UNFINISHED, Record, read_record, record_path
from eitshape_workflow.staleness.watching import inherit_sources

KEPT = Path(".snakemake/eitshape/rows")
SLOW_SECONDS = 0.05  # for a row, on average; quicker ones are simply made again
Entry = tuple[dict[str, Any], Array, Outcome]  # a row's record, its image and its objects


def set_aside(output: str) -> None:
    """Keeps the slow results of a job's shape and solver, in place of any that were kept before.

    A large job is split into parts, and rows can move between them, so the results of all parts are kept.
    """
    first, folder = without_part(Path(output).stem), _folder_of(output)
    places = record_path(output).parent
    patterns = f"{glob.escape(first)}.npz.json", f"{glob.escape(first)}{PART}*.npz.json"
    records = {path: read_record(path) for pattern in patterns for path in places.glob(pattern)}
    # What was kept before stays only for a job that was cut off. Results that the user has deleted are gone.
    is_cut_off = any(record and record.failure == UNFINISHED for record in records.values())
    if not (is_cut_off and Path(output).parent.is_dir()):
        shutil.rmtree(folder, ignore_errors=True)
    for path, record in records.items():
        if record is not None and record.failure in (None, ROWS_FAILED):
            [(name, digest)] = record.outputs.items()
            kept = folder / f"{digest}.npz"
            if content_digest(name) == digest and not kept.exists() and _is_slow(Path(name)):
                _link_or_copy(path, kept.with_suffix(".json"))
                _link_or_copy(Path(name), kept)


def _link_or_copy(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    try:
        os.link(source, target)
    except OSError:  # another file system, or one without links
        with atomic_file(target) as draft:
            shutil.copyfile(source, draft)


def drop_kept_rows(run: str) -> None:
    """Removes all that was set aside for the run in this folder."""
    shutil.rmtree(_folder_of_run(Path(run)), ignore_errors=True)


class KeptRows:
    """The rows that were set aside for a job, and are still good."""

    def __init__(self, output: str, sources: Sequence[str]) -> None:
        """`sources` are the inputs that all rows of the job depend on: the mesh, and any `depends`."""
        self._places: dict[str, tuple[Path, int]] = {}
        self._records: dict[Path, Record] = {}
        self._read = lru_cache(maxsize=1)(read_reconstructions)
        for path in sorted(_folder_of(output).glob("*.npz")):
            record = read_record(path.with_suffix(".json"))
            if record is not None and content_digest(path) == path.stem and _still_holds(record, sources):
                self._records[path] = record
                for place, row in enumerate(_rows_of(path)):
                    if not row["failure"]:
                        self._places[row["digest"]] = path, place

    def find(self, digest: str) -> Entry | None:
        """Returns the row with this digest. The running job then depends on all that its maker has read."""
        if digest not in self._places:
            return None
        path, place = self._places[digest]
        if record := self._records.pop(path, None):
            inherit_sources(record)
        done = self._read(path)
        return done.records[place], done.values[place], done.outcomes[place]


def _still_holds(record: Record, sources: Sequence[str]) -> bool:
    """Tells whether nothing but the plan has changed. A row's digest vouches for its data and its choices."""
    inputs = {name: record.inputs.get(name, "not read") for name in sources}
    rest = replace(record, inputs=inputs)
    return Inspector(makers_among([])).first_changed_source(rest) is None


def _is_slow(path: Path) -> bool:
    seconds = np.array([row.get("work_seconds", np.nan) for row in _rows_of(path)])
    return bool(np.isfinite(seconds).any() and np.nanmean(seconds) >= SLOW_SECONDS)


def _rows_of(path: Path) -> list[dict[str, Any]]:
    return json.loads(read_arrays(path, "text")["text"].tobytes())[0]


def _folder_of(output: str) -> Path:
    return _folder_of_run(Path(output).parents[1]) / without_part(Path(output).stem)


def _folder_of_run(run: Path) -> Path:
    return KEPT / digest_of(run.as_posix())
