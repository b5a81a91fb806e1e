"""What the scripts of commit 7150311 import, and today's code no longer has in that form."""

from collections.abc import Callable, Iterable
from dataclasses import fields, make_dataclass
from functools import partial
from importlib import import_module
from typing import Any

from eitshape import Reconstructor
from eitshape.common.arrays import Array
from eitshape.io.results.rows import Reconstructions
from eitshape_workflow import rows

# Those scripts name their files by a job's fields, which had no domain.
_FIELDS = [(field.name, field.type) for field in fields(rows.Job) if field.name != "domain"]
Job = make_dataclass("Job", _FIELDS, namespace={"domain": "disk"}, frozen=True)

STUDIES = "alpha_rules discretisation forward_order linearisation projection regularisation spectrum total"


def reconstruct_draws(
    problem: Any, job: rows.Job, draws: Iterable[rows.Draw], data: Array, reference: Array | None
) -> Reconstructions:
    script = import_module("eitshape_workflow.scripts.reconstruct")
    solver, done = Reconstructor(problem), Reconstructions(body=problem)
    for batch in script.batches(draws, rows.BATCH):
        script.add_rows(done, solver, job, batch, [(data, reference)] * len(batch), {})
    for record in done.records:
        record |= {"split": "test", "scene": job.shape, "setup_seconds": 0.0}
    return done


def _draw(study: str, table: Any) -> Any:
    return import_module(f"eitshape_workflow.scripts.estimates.{study}").draw(table)


FIGURES: dict[str, Callable[[Any], Any]] = {study: partial(_draw, study) for study in STUDIES.split()}
