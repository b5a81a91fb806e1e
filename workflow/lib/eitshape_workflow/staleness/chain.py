"""Tells from the records whether a job and all jobs before it are fresh."""

import platform
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from eitshape_workflow.staleness.contents import ABSENT, content_digest, stamp_of, tree_digest
from eitshape_workflow.staleness.libraries import Libraries, import_folders
from eitshape_workflow.staleness.names import present_digest
from eitshape_workflow.staleness.records import Record, read_record, record_path, scratch_mark

NOT_MADE = "they have not been made"
RULE_CHANGED = "a rule of the study has changed"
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
    makes_tables_or_figures: bool = False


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
        """Starts a check. Jobs that Snakemake runs in an environment of their own are held to that one."""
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
            own_cause = self.why_users_is_stale(step) if step.is_users else self._why_ours_is_stale(step)
            self._causes[key] = own_cause or (AFTER_STALE if self._follows_stale(step) else None)
        return self._causes[key]

    def what_changed(self, record: Record) -> str | None:
        """Returns the first difference between a record and the present, whatever the plan asks."""
        changes = [record.failure, *self._changed_outputs(record)]
        return next(filter(None, changes), None) or self.first_changed_source(record)

    def first_changed_source(self, record: Record) -> str | None:
        """Returns the first change in what a job has read, whatever has become of its outputs."""
        return next(self._changed_sources(record), None)

    def excuse_changes(self, step: Step) -> None:
        """Renews a record, as `snakemake --touch` asks, if only code, data or libraries have changed.

        Other settings, failed rows and missing or altered results stay stale. Earlier steps must come first.
        """
        record = self.record_of(step)
        if record is None or not self._is_excusable(step, record):
            return
        changes = [*self._changed_sources(record), *self._changed_outputs(record)]
        if record.task != step.task:
            changes.append(RULE_CHANGED)
        if not changes and list(record.inputs) == list(step.inputs):
            return
        libraries = self._libraries_of(record)
        record.touched = sorted({*record.touched, *changes})
        record.task, record.absolute_paths = step.task, {}
        record.inputs = {name: self._tree_digest(name) for name in step.inputs}
        record.outputs = {name: self._tree_digest(name) for name in step.outputs}
        record.libraries = {name: libraries.versions.get(name) for name in record.libraries}
        for digests in (record.files, record.scratch_files):
            digests.update({name: self._present_digest(name, libraries) for name in digests})
        if self._own_folders is not None and record.python:
            record.python = platform.python_version()
        record.write()

    def _is_excusable(self, step: Step, record: Record) -> bool:
        remade = [name for name in step.inputs if self._is_made_by_us(name)]
        if any(self._tree_digest(name) != record.inputs.get(name) for name in remade):
            return False
        if record.failure or self._follows_stale(step):
            return False
        if step.is_users:  # whose outputs are the user's to replace
            return all(self._tree_digest(name) != ABSENT for name in step.outputs)
        is_as_planned = record.task == step.task and list(record.inputs) == list(step.inputs)
        return is_as_planned and not any(self._changed_outputs(record))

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

    def why_users_is_stale(self, step: Step) -> str | None:
        """Holds a user's rule to the record that the last verified run wrote for it, if there is one."""
        record = self.record_of(step)
        if record is None:  # a trained network may be kept in git, and is then left to Snakemake
            return NOT_MADE if step.makes_tables_or_figures else None
        is_same_rule = record.task == step.task and list(record.inputs) == list(step.inputs)
        new_source = next(self._changed_sources(record), None) if is_same_rule else RULE_CHANGED
        new_output = next(self._changed_outputs(record), None)
        if new_source and new_output and self._is_made_since_its_sources(step):
            return None  # by a call of Snakemake for single files, which verifies nothing
        return new_source or new_output

    def _is_made_since_its_sources(self, step: Step) -> bool:
        """Tells whether the outputs were written after the last edit, restoring or copying of any source."""
        sources = [stamp_of(name) for name in step.inputs if not self._is_made_by_us(name)]
        outputs = [stamp_of(name) for name in step.outputs]
        if not all([*sources, *outputs]):
            return False
        last_change = max((changed for *_, changed in sources), default=0)
        return all(written >= last_change for *_, written, _ in outputs)

    def _changed_outputs(self, record: Record) -> Iterator[str]:
        for name, digest in record.outputs.items():
            if record.is_users and self._tree_digest(name) == digest:
                continue  # also if it is absent, as one that is marked `temp` is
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
        for name, digest in record.scratch_files.items():
            now = self._present_digest(name, libraries)
            if (
                now not in (digest, ABSENT)
                and not scratch_mark(next(iter(record.outputs)), name, now).exists()
            ):
                yield f"{name} has changed"
        # A copy of the study may go on reading the original's file, if the code spells out its path.
        for name, digest in record.absolute_paths.items():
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
