"""Tells from the records whether a job and all jobs before it are fresh."""

import platform
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from eitshape_workflow.staleness.contents import ABSENT, content_digest, tree_digest
from eitshape_workflow.staleness.libraries import Libraries, import_folders
from eitshape_workflow.staleness.names import present_digest
from eitshape_workflow.staleness.records import Record, product_mark, read_record, record_path

NOT_MADE = "they have not been made"
AFTER_STALE = "what they were made from is out of date"


@dataclass(frozen=True)
class Step:
    """A job as the plan has it. `task` is a digest.

    A user's rule writes no record. It gets one when a run is verified, and its script is among its inputs.
    """

    task: str
    inputs: tuple[str, ...]
    outputs: tuple[str, ...]
    is_users: bool = False


Makers = Callable[[str], Step | None]  # from a file to the step that makes it


def makers_among(steps: Iterable[Step]) -> Makers:
    return {output: step for step in steps for output in step.outputs}.get


def steps_behind(targets: Iterable[str], maker_of: Makers) -> list[Step]:
    """Lists all steps that lead to these files, each after those that it needs."""
    seen: set[str] = set()
    steps: list[Step] = []

    def visit(path: str) -> None:
        step = maker_of(path)
        if step is not None and step.outputs[0] not in seen:
            seen.add(step.outputs[0])
            for name in step.inputs:
                visit(name)
            steps.append(step)

    for target in targets:
        visit(target)
    return steps


class Inspector:
    """Checks records against the files as they are now. Each file is read at most once."""

    def __init__(self, maker_of: Makers, jobs_share_environment: bool = True) -> None:
        """Jobs that Snakemake runs in an environment of their own are checked against that."""
        self._maker_of = maker_of
        self._own_folders = tuple(import_folders()) if jobs_share_environment else None
        self._causes: dict[str, str | None] = {}
        self._libraries = cache(Libraries)
        self._present_digest = cache(present_digest)
        self._tree_digest = cache(tree_digest)
        self._record = cache(lambda output: read_record(record_path(output)))

    def record_of(self, step: Step) -> Record | None:
        return self._record(step.outputs[0])

    def why_stale(self, step: Step) -> str | None:
        """Returns the reason why a step's outputs cannot be trusted, or None if they are proved fresh."""
        key = step.outputs[0]
        if key not in self._causes:
            self._causes[key] = None  # Snakemake itself reports a cycle
            own_cause = self._why_users_is_stale(step) if step.is_users else self._why_ours_is_stale(step)
            self._causes[key] = own_cause or (AFTER_STALE if self._follows_stale(step) else None)
        return self._causes[key]

    def what_changed(self, record: Record) -> str | None:
        """Returns the first difference between a record and the present, whatever the plan asks."""
        changes = [record.failure, *self._changed_outputs(record)]
        return next(filter(None, changes), None) or next(self._changed_sources(record), None)

    def excuse_changes(self, step: Step) -> None:
        """Renews a record, as `snakemake --touch` asks, if only code, data or libraries have changed.

        Other settings, failed rows and missing or altered results stay stale. Earlier steps must come first.
        """
        record = self.record_of(step)
        if (
            record is None
            or record.failure
            or any(self._changed_outputs(record))
            or self._follows_stale(step)
        ):
            return
        if not step.is_users and (record.task != step.task or list(record.inputs) != list(step.inputs)):
            return
        inputs = {name: self._tree_digest(name) for name in step.inputs}
        makers = {name: self._maker_of(name) for name in inputs}
        if any(
            maker and not maker.is_users and inputs[name] != record.inputs.get(name)
            for name, maker in makers.items()
        ):
            return
        changes = list(self._changed_sources(record))
        if not changes and record.task == step.task:
            return
        libraries = self._libraries_of(record)
        record.touched = sorted({*record.touched, *changes})
        record.task, record.inputs, record.originals = step.task, inputs, {}
        record.libraries = {name: libraries.versions.get(name) for name in record.libraries}
        for digests in (record.files, record.products):
            digests.update({name: self._present_digest(name, libraries) for name in digests})
        if self._own_folders is not None and record.python:
            record.python = platform.python_version()
        record.write()

    def _follows_stale(self, step: Step) -> bool:
        return any(self.why_stale(maker) for maker in map(self._maker_of, step.inputs) if maker is not None)

    def _why_ours_is_stale(self, step: Step) -> str | None:
        record = self.record_of(step)
        if record is None:
            return "there is no record of how they were made" if Path(step.outputs[0]).exists() else NOT_MADE
        is_as_planned = (list(record.inputs), list(record.outputs)) == (list(step.inputs), list(step.outputs))
        if not record.failure and not (record.task == step.task and is_as_planned):
            return "their settings have changed"
        return self.what_changed(record)

    def _why_users_is_stale(self, step: Step) -> str | None:
        """Finds what Snakemake misses without its notes, or with wrong times. All else is left to it."""
        record = self.record_of(step)
        if record is None or any(self._changed_outputs(record)):  # it has run since its record
            return None
        if record.task != step.task or list(record.inputs) != list(step.inputs):
            return "a rule of the study has changed"
        return self.what_changed(record)

    def _changed_outputs(self, record: Record) -> Iterator[str]:
        for name, digest in record.outputs.items():
            if self._tree_digest(name) == ABSENT:
                yield "some of their files are missing"
            elif self._tree_digest(name) != digest:
                yield f"{name} is not as its job wrote it"

    def _changed_sources(self, record: Record) -> Iterator[str]:
        if self._own_folders is not None and record.python not in ("", platform.python_version()):
            yield "Python has another version"
        libraries = self._libraries_of(record)
        for name, version in record.libraries.items():
            if libraries.versions.get(name) != version:
                yield f"{name} has another version"
        for name, digest in record.files.items():
            if self._present_digest(name, libraries) != digest:
                yield f"{name} has changed"
        for name, digest in record.products.items():
            now = self._present_digest(name, libraries)
            if (
                now not in (digest, ABSENT)
                and not product_mark(next(iter(record.outputs)), name, now).exists()
            ):
                yield f"{name} has changed"
        # A copy of the study may go on reading the original's file, if the code spells out its path.
        for name, digest in record.originals.items():
            if content_digest(name) not in (digest, ABSENT) and not Path(name).is_relative_to(Path.cwd()):
                yield f"{name} has changed"
        for name, digest in record.inputs.items():
            if self._tree_digest(name) != digest:
                yield (
                    "what they were made from has changed"
                    if self._is_made_by_us(name)
                    else f"{name} has changed"
                )

    def _is_made_by_us(self, path: str) -> bool:
        maker = self._maker_of(path)
        return maker is not None and not maker.is_users

    def _libraries_of(self, record: Record) -> Libraries:
        return self._libraries(tuple(record.folders) if self._own_folders is None else self._own_folders)
