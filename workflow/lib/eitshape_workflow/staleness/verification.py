"""The check with which a run, `accept` and `regression` end: is every job from the config on proved fresh?

It does not rest on what Snakemake has decided to run.
"""

import json
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from eitshape.common.errors import InputError
from eitshape_workflow.staleness.chain import AFTER_STALE, Inspector, Step, makers_among
from eitshape_workflow.staleness.contents import stamp_of, tree_digest
from eitshape_workflow.staleness.records import ROWS_FAILED, Record, read_record, record_path, remove_outputs

MOST_LISTED = 5
POLL_SECONDS = 0.5


@dataclass(frozen=True)
class Chain:
    """The steps of a run, each after those that it needs."""

    steps: Sequence[Step] = ()
    on_demand: Sequence[Step] = ()  # further figures of this plan that lie in the run's folder
    requested: Sequence[str] = ()  # further files that this call of Snakemake makes
    latency_wait: float = 0
    # For each of a user's steps: the `stamp` of its first output and its `sources`, before any job ran.
    users_at_start: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)

    @classmethod
    def unpacked(cls, text: str) -> "Chain":
        values: dict[str, Any] = json.loads(text)
        for key in ("steps", "on_demand"):
            values[key] = [Step(**step) for step in values[key]]
        return cls(**values)

    @property
    def our_steps(self) -> list[Step]:
        return [step for step in self.steps if not step.is_users]

    def records(self) -> list[Record]:
        return list(filter(None, (read_record(record_path(step.outputs[0])) for step in self.steps)))


def verify_chain(chain: Chain) -> None:
    """Raises an error unless all jobs are fresh, and none of their rows failed.

    On a shared file system a record may be late, so this waits as long as Snakemake does for an output.
    """
    deadline = time.monotonic() + (chain.latency_wait or 0)
    while True:
        inspector = Inspector(makers_among(chain.our_steps))
        causes = {step.outputs[0]: inspector.why_stale(step) for step in chain.our_steps}
        causes |= {step.outputs[0]: _why_not_run(step, chain) for step in chain.steps if step.is_users}
        stale = {
            name: cause for name, cause in causes.items() if cause not in (None, AFTER_STALE, ROWS_FAILED)
        }
        if not stale or time.monotonic() >= deadline:
            break
        time.sleep(POLL_SECONDS)
    if stale:
        lines = [f"  {name}: {cause}" for name, cause in stale.items()]
        more = [f"  and {len(lines) - MOST_LISTED} more"] if len(lines) > MOST_LISTED else []
        heading = "these results are out of date, and Snakemake has not made them again:"
        advice = "If a file was edited during the run, run again. If an option held jobs back, leave it out."
        raise InputError("\n".join([heading, *lines[:MOST_LISTED], *more, advice]))
    if ROWS_FAILED in causes.values():
        raise InputError(_count_failed_rows(chain))


def _why_not_run(step: Step, chain: Chain) -> str | None:
    """Returns why a user's step is stale, unless it has run in this call of Snakemake on today's sources."""
    start = chain.users_at_start.get(step.outputs[0], {})
    for name, digest in start.get("sources", {}).items():
        if tree_digest(name) != digest:
            return f"{name} has changed"
    # An output that was absent has been made by now, even if it was marked `temp` and is gone again.
    if not start.get("stamp") or stamp_of(step.outputs[0]) != tuple(start["stamp"]):
        return None
    return Inspector(makers_among(chain.steps)).why_users_is_stale(step)


def _count_failed_rows(chain: Chain) -> str:
    # Most runs have no failure, and need not wait for pandas.
    from eitshape.io.results.exports import read_tables
    from eitshape_workflow.tables import count_failures

    parts = [step.outputs[0] for step in chain.our_steps if Path(step.outputs[0]).parent.name == "metrics"]
    count = count_failures(read_tables(parts)) if parts else None
    return count or "a function of yours failed; see the logs of the run"


def record_users_steps(chain: Chain) -> None:
    """Writes a record for each of the study's own rules, which Snakemake has just brought up to date."""
    for step in chain.steps:
        if step.is_users:
            inputs, outputs = (
                {name: tree_digest(name) for name in names} for names in (step.inputs, step.outputs)
            )
            record = Record(step.task, inputs, outputs, is_users=True)
            earlier = read_record(record_path(step.outputs[0]))
            # An unchanged record keeps what `snakemake --touch` has noted in it.
            if earlier is None or replace(earlier, touched=[]) != record:
                record.write()


def remove_strays(chain: Chain, folder: str) -> list[str]:
    """Removes what our jobs made in a run's folder for another config, and names it.

    Figures on demand stay while they are fresh. So do a data set, the user's own files and any edited file.
    """
    inspector = Inspector(makers_among(chain.our_steps))
    fresh = [step for step in chain.on_demand if step.is_users or not inspector.why_stale(step)]
    kept = {name for step in [*chain.steps, *fresh] for name in step.outputs}
    own_records = {
        record_path(name)
        for name in [*chain.requested, *(step.outputs[0] for step in [*chain.steps, *fresh])]
    }
    logs_in_use = {record.log for record in chain.records()}
    removed = []
    for path in sorted(record_path(f"{folder}/_").parent.glob("*/**/*.json")):
        if path in own_records or (record := read_record(path)) is None or record.is_users:
            continue
        removed += remove_outputs(record, Path(folder), kept)
        if record.log not in logs_in_use and Path(record.log).is_relative_to(Path(folder, "logs")):
            inner = Path(record.log).relative_to(Path(folder, "logs"))
            Path(record.log).unlink(missing_ok=True)
            Path(folder, "benchmarks", inner.with_suffix(".tsv")).unlink(missing_ok=True)
        path.unlink()
    for name in removed:
        with suppress(OSError):
            Path(name).parent.rmdir()
    return removed
