"""Measured files of the config as runs of `eitshape reconstruct`."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from eitshape.errors import InputError, located
from eitshape.inverse.alpha import checked_alpha
from eitshape.io.descriptions.media import medium_from
from eitshape.io.numbers.datafiles import Source
from eitshape.io.text import files_read
from eitshape.io.values import as_list
from eitshape.study.planning.fingerprints import fingerprint
from eitshape.study.planning.names import slug
from eitshape_lab.setups.loading import load_setup


def measurement_jobs(entries: Sequence[Mapping[str, Any]]) -> dict[str, dict[str, Any]]:
    jobs: dict[str, dict[str, Any]] = {}
    for position, entry in enumerate(entries, start=1):
        with located(f"measurements: entry {position}"):
            name = slug(entry.get("name", Source.parse(entry["data"][0]).stem))
            if name.casefold() in map(str.casefold, jobs):
                raise InputError(f"an earlier entry is also called {name!r}; give each a `name`")
            checked_alpha(entry.get("alpha", "auto"), entry.get("noise"))
            request = {key: value for key, value in entry.items() if key != "name"}
            stamps = [_stamp(path) for path in _files(entry)]
            # The job reaches the readers and the tank on demand, which its own fingerprint cannot see.
            code = [fingerprint("voltage_inputs"), fingerprint("problem_for_setup")]
            jobs[name] = {"request": request, "stamps": stamps, "lab": code}
    return jobs


def _files(entry: Mapping[str, Any]) -> list[Path]:
    files = []
    for key in ("data", "reference"):
        for path in (Source.parse(name).path for name in as_list(entry.get(key, []))):
            if not path.exists():
                raise InputError(f"{key}: {path}: no such file; paths start at the working directory")
            files += sorted(path.iterdir()) if path.is_dir() else [path]
    with located("setup"):
        if "setup" in entry:
            with files_read() as read:
                load_setup(entry["setup"])
            files += read
    with files_read() as read:
        medium_from(entry.get("domain"))
    return files + read


def _stamp(path: Path) -> str:
    """Stands in for an `input:`, where Snakemake would read braces in a user's path as wildcards."""
    return f"{path.stat().st_size}@{int(path.stat().st_mtime * 1000)}"
