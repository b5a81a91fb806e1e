"""The record of a job: digests of its task, of what it read and of what it wrote."""

import json
import os
import platform
import shutil
import sys
from collections.abc import Container, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from eitshape.io.atomic import atomic_file
from eitshape_workflow.staleness.contents import ABSENT, digest_of, stamp_of, tree_digest
from eitshape_workflow.staleness.libraries import Libraries, import_folders, normalised
from eitshape_workflow.staleness.names import LIBRARY, LINK, is_our_name, name_in_record, present_digest
from eitshape_workflow.staleness.watching import Watch, module_files, watching

FORMAT = 2
UNFINISHED = "their job did not finish"
ROWS_FAILED = "some of their rows failed"
CHANGED_MEANWHILE = "changed while the job ran"  # in place of a digest, which it never equals


@dataclass
class Record:
    """What a job was asked, read and wrote. All mappings but `libraries` lead from a name to a digest."""

    task: str = ""
    inputs: dict[str, str] = field(default_factory=dict)
    outputs: dict[str, str] = field(default_factory=dict)
    files: dict[str, str] = field(default_factory=dict)  # whatever else the job read
    scratch_files: dict[str, str] = field(default_factory=dict)  # that it wrote, read and left behind
    absolute_paths: dict[str, str] = field(default_factory=dict)  # by which it read the study's own files
    libraries: dict[str, str | None] = field(default_factory=dict)  # versions; None if sought in vain
    python: str = ""
    folders: list[str] = field(default_factory=list)  # of the libraries
    log: str = ""
    failure: str | None = None
    touched: list[str] = field(default_factory=list)  # the changes that `snakemake --touch` has excused
    is_users: bool = False  # of a rule of the study's own
    token: str = ""  # for the study folders of earlier releases

    def write(self) -> None:
        with atomic_file(record_path(next(iter(self.outputs)))) as draft:
            draft.write_text(json.dumps({"format": FORMAT, **vars(self)}), encoding="utf-8")


def record_path(output: str | Path) -> Path:
    """Returns the place of a job's record, which is named after the job's first output."""
    root, parts = _split_at_results(output)
    return root.joinpath(".records", *parts[:-1], f"{parts[-1]}.json")


def scratch_mark(output: str, name: str, digest: str) -> Path:
    """Returns the file whose presence says that some job left a scratch file with this content."""
    return _split_at_results(output)[0] / ".records" / "scratch" / digest_of([name, digest])


def _split_at_results(output: str | Path) -> tuple[Path, list[str]]:
    """Returns the folder `results`, which a module's prefix may have moved, and the path from there on."""
    parts = Path(output).parts
    start = parts.index("results") if "results" in parts[:-1] else 0
    return Path(*parts[:start], "results"), [part for part in parts[start:] if part not in ("/", "..")]


def read_record(path: Path) -> Record | None:
    """Returns None for a record that is missing or damaged. One of format 1 tells only what its job wrote."""
    try:
        fields = json.loads(path.read_bytes())
        if fields["format"] == 1:
            outputs = dict.fromkeys(fields["outputs"], "not known")  # so they are never taken for unedited
            return Record(
                outputs=outputs, failure="an earlier release made them", token=fields.get("token", "")
            )
        return Record(**fields) if fields.pop("format") == FORMAT else None
    except (OSError, ValueError, TypeError, KeyError):
        return None


def remove_outputs(record: Record, folder: Path, kept: Container[str]) -> list[str]:
    """Removes and names a record's outputs within a folder, unless they were edited or are `kept`."""
    removed = []
    for name, digest in record.outputs.items():
        path = Path(name)
        is_inside = path.is_relative_to(folder) and ".." not in path.relative_to(folder).parts
        if name in kept or not is_inside or not path.exists() or digest not in ("", tree_digest(path)):
            continue
        if path.is_dir():
            shutil.rmtree(path)
        else:
            path.unlink()
        removed.append(name)
    return removed


@contextmanager
def recording(
    task: Any, inputs: Sequence[str], outputs: Sequence[str], unwatched: Iterable[str] = (), **fields: Any
) -> Iterator[Record]:
    """Watches a block, and writes its record. Until the block has succeeded, the record says so.

    `unwatched` are files and folders for which one of the inputs vouches. The block may add names to the
    record's `files` and `libraries`, and their digests and versions are filled in.
    """
    if earlier := read_record(record_path(outputs[0])):
        remove_outputs(earlier, Path(outputs[0]).parent, kept=outputs)
    record = Record(digest_of(task), outputs=dict.fromkeys(outputs, ""), failure=UNFINISHED, **fields)
    record.write()

    libraries = Libraries(import_folders())
    versions = libraries.versions  # before a long job, during which a library may be upgraded
    record.python, record.folders = platform.python_version(), libraries.folders
    record.inputs = {name: tree_digest(name) for name in inputs}
    with watching() as watch:
        yield record
    record.files = {name: present_digest(name, libraries) for name in record.files}
    _add_readings(record, watch, libraries, declared=[*inputs, *outputs, *unwatched])
    _add_missing_modules(record, watch, libraries)
    record.libraries = {name: versions.get(name) for name in map(normalised, record.libraries)}
    for source in watch.inherited:
        _inherit(record, source)
    if not watch.follows_users_files:
        record.files = {name: digest for name, digest in record.files.items() if is_our_name(name)}
        record.scratch_files, record.absolute_paths = {}, {}
    for name, digest in record.scratch_files.items():
        mark = scratch_mark(outputs[0], name, digest)
        mark.parent.mkdir(parents=True, exist_ok=True)
        mark.touch()
    record.outputs = {name: tree_digest(name) for name in outputs}
    record.failure = ROWS_FAILED if watch.has_failures else None
    record.write()


def _add_readings(record: Record, watch: Watch, libraries: Libraries, declared: Sequence[str]) -> None:
    """Enters each file that was read: as a library's, as a source, or as the job's own scratch file."""
    skipped = {os.path.abspath(name) for name in declared}  # noqa: PTH100
    for path in watch.read:
        name, owners = name_in_record(path, libraries)
        # Snakemake only starts a job, and changes no result.
        record.libraries |= dict.fromkeys(owner for owner in owners if not owner.startswith("snakemake"))
        if name is None or path in skipped or not skipped.isdisjoint(map(str, Path(path).parents)):
            continue
        digest = present_digest(name, libraries)
        if _is_scratch(path, watch) and not is_our_name(name):
            if digest != ABSENT:  # or else the job has removed it again
                record.scratch_files[name] = digest
            continue
        if path in watch.listed:
            digest = watch.listed[path]
        elif not Path(path).is_dir() and _is_edited_meanwhile(path, watch):
            digest = CHANGED_MEANWHILE
        record.files[name] = digest
        is_in_study = not name.startswith("<") and name != path
        if is_in_study and path in watch.spelled_out and not path.endswith(".py"):
            record.absolute_paths[path] = digest
    for path in watch.links:
        name, _ = name_in_record(path, libraries)
        if name and not name.startswith("<") and Path(path).is_symlink():
            record.files[LINK + name] = present_digest(LINK + name, libraries)


def _inherit(record: Record, earlier: Record) -> None:
    """Enters what an earlier job has read, with the digests that it had then."""
    for name, digest in earlier.files.items():
        record.files[name] = digest if record.files.get(name, digest) == digest else CHANGED_MEANWHILE
    record.scratch_files = earlier.scratch_files | record.scratch_files
    record.absolute_paths |= earlier.absolute_paths
    record.libraries |= earlier.libraries
    record.touched = sorted({*record.touched, *earlier.touched})


def _is_scratch(path: str, watch: Watch) -> bool:
    """Tells whether the job made or changed a file that it read, by itself or through another process."""
    if path in watch.listed:
        return _is_new(path, watch) or any(str(Path(name).parent) == path for name in watch.written)
    is_changed = path in watch.written and stamp_of(path) != watch.read[path]
    return is_changed or path in watch.overwritten or _is_new(path, watch)


def _is_edited_meanwhile(path: str, watch: Watch) -> bool:
    """Tells whether a source was written while the job ran. A new link to it, or a new owner, is no edit."""
    first, now = watch.read[path][:-1], stamp_of(path)[:-1]
    # A module is noted only at the job's end, when its first stamp is already the new one.
    return now != first or (_is_new(path, watch) and first[-1] >= watch.started)


def _is_new(path: str, watch: Watch) -> bool:
    """Tells whether a file had been written since the job's start when it was first read."""
    return bool(watch.read[path]) and watch.read[path][-1] >= watch.started


def _add_missing_modules(record: Record, watch: Watch, libraries: Libraries) -> None:
    """Enters as absent all that would supply a module which a user's code did not find."""
    for module, folders in watch.missing_modules.items():
        if module in sys.modules:  # it was found later
            continue
        names = [
            name_in_record(f"{folder}/{file}", libraries)[0]
            for folder in folders
            for file in module_files(module)
        ]
        if "." not in module:
            record.libraries[module] = None
            names += [LIBRARY + file for file in module_files(module)]
        for name in filter(None, names):
            record.files.setdefault(name, present_digest(name, libraries))
