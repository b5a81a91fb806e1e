"""Measured files of the config as runs of `eitshape reconstruct`."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from eitshape.common.errors import InputError, located
from eitshape.inverse.alpha import checked_alpha
from eitshape.io.descriptions.media import medium_from
from eitshape.io.numbers.datafiles import Source
from eitshape.io.values import as_list
from eitshape_lab.setups.loading import load_setup
from eitshape_workflow.planning.names import slug


def measurement_jobs(entries: Sequence[Mapping[str, Any]]) -> dict[str, dict[str, Any]]:
    jobs: dict[str, dict[str, Any]] = {}
    for position, entry in enumerate(entries, start=1):
        with located(f"measurements: entry {position}"):
            name = slug(entry.get("name", Source.parse(entry["data"][0]).stem))
            if name.casefold() in map(str.casefold, jobs):
                raise InputError(f"an earlier entry is also called {name!r}; give each a `name`")
            checked_alpha(entry.get("alpha", "auto"), entry.get("noise"))
            request = {key: value for key, value in entry.items() if key != "name"}
            jobs[name] = {"request": request, "bytes": sum(path.stat().st_size for path in _files(entry))}
    return jobs


def _files(entry: Mapping[str, Any]) -> list[Path]:
    """The files of data, once the setup and the domain are checked too."""
    files = []
    for key in ("data", "reference"):
        for path in (Source.parse(name).path for name in as_list(entry.get(key, []))):
            if not path.exists():
                raise InputError(f"{key}: {path}: no such file; paths start at the working directory")
            files += sorted(path.iterdir()) if path.is_dir() else [path]
    if "setup" in entry:
        with located("setup"):
            load_setup(entry["setup"])
    medium_from(entry.get("domain"))
    return files
