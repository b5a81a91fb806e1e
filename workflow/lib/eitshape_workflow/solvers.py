"""The solver of a job."""

from collections.abc import Callable, Mapping
from typing import Any

from eitshape import lab
from eitshape.forward.background import fields_in
from eitshape.geometry.domain import UNIT_BODIES
from eitshape.geometry.medium import Medium
from eitshape.geometry.mesh import Mesh
from eitshape.inverse.spaces import Space
from eitshape.io.results.rows import is_short
from eitshape.solving.body import Body
from eitshape.solving.matrices import MatrixProblem
from eitshape.solving.problem import Problem
from eitshape_workflow.rows import CONTINUUM, Row


def problem_of(
    job: Row,
    mesh: Mesh,
    own_penalty: Callable[..., Any] | None = None,
    medium: Medium | None = None,
    rig: Mapping[str, Any] | None = None,
) -> Problem:
    """Makes the problem of a job: for V in its `medium`, or for the `rig` of its task."""
    penalty = own_penalty or job["penalty"]
    if job["protocol"] == CONTINUUM:
        fields = None if medium is None else fields_in(medium, job["m"])
        return MatrixProblem(Space(mesh, job["degree"]), job["m"], penalty, job["length"], fields)
    return lab.sweep_problem(job, rig, mesh, penalty)


def body_of(job: Row, mesh: Mesh, medium: Medium | None = None) -> Body:
    """Enough to read a job's stored rows. Only short values need the solver."""
    if is_short(job):
        return problem_of(job, mesh)
    return Body(Space(mesh, job["degree"]), medium or Medium(UNIT_BODIES[mesh.dimension]))
