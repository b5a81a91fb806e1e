"""Writes the record of a job, and tells from it whether the job's outputs are stale."""

import json
import platform
import sys
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from eitshape.io.atomic import atomic_file
from eitshape_workflow.staleness.contents import (
    ABSENT,
    content_digest,
    digest_of,
    is_ours,
    name_in_record,
    path_in_record,
    stamp_of,
)
from eitshape_workflow.staleness.libraries import changed_library, library_folders, versions_in
from eitshape_workflow.staleness.watching import Watch, watching

FORMAT = 1
RECORDS = Path("results/.records")
SETTLED_NANOSECONDS = 2e9  # the coarsest clock of a file system; a younger file can change and keep its stamp


def record_path(output: str | Path) -> Path:
    """A job's record is named after its first output."""
    parts = [part for part in Path(output).parts if part not in ("/", "..")]
    return RECORDS.joinpath(*parts[:-1], f"{parts[-1]}.json")


def read_record(path: Path) -> dict[str, Any] | None:
    try:
        record = json.loads(path.read_bytes())
    except (OSError, ValueError):
        return None
    return record if isinstance(record, dict) and record.get("format") == FORMAT else None


@contextmanager
def recording(task: Any, inputs: Sequence[str], outputs: Sequence[str], **extra: str) -> Iterator[None]:
    """The record is written only if the block succeeds. Snakemake itself follows the `inputs`."""
    target = record_path(outputs[0])
    target.unlink(missing_ok=True)
    folders = library_folders()
    versions = versions_in(folders)
    with watching() as watch:
        yield
    files = _digests(watch, [*inputs, *outputs])
    if isinstance(task, Mapping) and "scenes_digest" in task:
        # The task holds what the user's code gives, so that an edit elsewhere in that code reruns nothing.
        files = {name: entry for name, entry in files.items() if is_ours(name)}
    record = {
        "format": FORMAT,
        "task": digest_of(task),
        "inputs": list(inputs),
        "outputs": list(outputs),
        "files": files,
        "python": platform.python_version(),
        "folders": folders,
        "versions": versions,
        "imported": sorted({name.partition(".")[0] for name in sys.modules} - sys.stdlib_module_names),
    }
    with atomic_file(target) as draft:
        draft.write_text(json.dumps(record | extra), encoding="utf-8")


def _digests(watch: Watch, declared: Sequence[str]) -> dict[str, tuple[str, list[int] | None]]:
    """The digest of each file that was read, and its stamp if that can stand for the digest."""
    skipped = {Path(name).absolute() for name in declared}
    files: dict[str, tuple[str, list[int] | None]] = {}
    for path, first_stamp in watch.read.items():
        name = name_in_record(path)
        if name is None or not skipped.isdisjoint([path, *path.parents]):
            continue
        digest, stamp = content_digest(path), stamp_of(path)
        if path in watch.written:
            if digest == ABSENT:  # a scratch file
                continue
        elif stamp != first_stamp and not path.is_dir():
            files[name] = ("changed while the job ran", None)
            continue
        is_settled = not stamp or time.time_ns() - stamp[-1] > SETTLED_NANOSECONDS
        files[name] = (digest, stamp if is_settled else None)
    return files


class Inspector:
    """Checks records against the files as they are now. Each file is read at most once."""

    def __init__(self, jobs_share_environment: bool = True) -> None:
        """Jobs that Snakemake runs in an environment of their own are checked against that."""
        self._shared = jobs_share_environment
        self._versions: dict[tuple[str, ...], dict[str, str]] = {}
        self._folders = library_folders()
        self._stamps: dict[str, list[int]] = {}
        self._digests: dict[str, str] = {}

    def why_stale(self, task: Any, outputs: Sequence[str]) -> str | None:
        record = read_record(record_path(outputs[0]))
        if record is None:
            return "there is no record of how they were made" if Path(outputs[0]).exists() else None
        if record["task"] != digest_of(task):
            return "their settings have changed"
        return self.what_changed(record)

    def what_changed(self, record: Mapping[str, Any]) -> str | None:
        if self._shared and record["python"] != platform.python_version():
            return "Python has another version"
        folders = tuple(self._folders if self._shared else record["folders"])
        if folders not in self._versions:
            self._versions[folders] = versions_in(folders)
        if library := changed_library(record["versions"], self._versions[folders], record["imported"]):
            return f"{library} has another version"
        for name, (digest, stamp) in record["files"].items():
            if self._has_changed(name, digest, stamp):
                return f"{name} has changed"
        return None

    def _has_changed(self, name: str, digest: str, stamp: list[int] | None) -> bool:
        if name not in self._stamps:
            self._stamps[name] = stamp_of(path_in_record(name))
        if stamp == self._stamps[name]:
            return False
        if name not in self._digests:
            self._digests[name] = content_digest(path_in_record(name))
        return digest != self._digests[name]


def sources_of(targets: Sequence[str]) -> dict[str, str]:
    """The digests of all code and data from which these files were made, by any job on the way."""
    makers: dict[str, Any] = {}
    for path in RECORDS.rglob("*.json"):
        if record := read_record(path):
            makers |= dict.fromkeys(record["outputs"], record)
    digests: dict[str, str] = {}
    waiting = list(targets)
    while waiting:
        if record := makers.pop(waiting.pop(), None):
            digests |= {name: digest for name, (digest, _) in record["files"].items() if digest != ABSENT}
            waiting += record["inputs"]
    return dict(sorted(digests.items()))
