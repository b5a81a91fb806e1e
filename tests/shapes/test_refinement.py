import numpy as np
import pytest

from eitshape.forward.continuum import simulate_matrix
from eitshape.forward.noise import add_noise
from eitshape.geometry.domain import UNIT_DISK
from eitshape.geometry.mesh import disk_mesh
from eitshape.geometry.outlines import circle
from eitshape.geometry.phantom import ellipse
from eitshape.inverse.spaces import Space
from eitshape.shapes.refinement.search import refine
from eitshape.shapes.refinement.state import Objective, State
from eitshape.shapes.shape import Shape
from eitshape.solving.matrices import MatrixProblem
from eitshape.solving.settings import Settings
from support import assert_objects, disks, distance


@pytest.fixture(scope="module")
def frame():
    data = add_noise(simulate_matrix(disks((0.4, 0.25, 0.1), (-0.3 + 0.4j, 0.15, 5)), 16), 0.005, 0)
    problem = MatrixProblem(Space(disk_mesh(0.2)), 16)
    return next(problem.observe(problem.series(data, None, Settings()), Settings())).nonlinear(0)


def test_derivatives_match_finite_differences(frame):
    objective = Objective(frame, UNIT_DISK)
    state = State(objective, [Shape(ellipse(0.3 + 0.1j, (0.3, 0.2), 20), -1.0)])
    step = np.zeros(len(state.descent))
    step[:6] = [0.01, 0.002, -0.002, 0.002, 0.001, 0.001]
    step = np.abs(step) * np.sign(state.descent)  # so that the terms of the cost's change do not cancel
    ahead, behind = (
        State(objective, [Shape(state.indicators[0].moved(s[1:])[0], -1.0 + s[0])]) for s in (step, -step)
    )
    assert distance(state.jacobian @ step, (behind.residual - ahead.residual) / 2) < 0.03
    assert -2 * state.descent @ step == pytest.approx((ahead.cost - behind.cost) / 2, rel=0.03)


def test_a_missing_object_is_added_and_a_false_one_removed(frame):
    start, lines = [Shape(circle(0.35, 0.3), -1.0), Shape(circle(-0.5j, 0.1), 1.0)], []
    refinement = refine(start, frame, UNIT_DISK, 0, lines.append)
    shapes = refinement.state.shapes
    objects = [{"kind": "c" if s.kappa > 0 else "r", "center": s.region.centroid.coords[0]} for s in shapes]
    assert_objects(objects, [("r", 0.4), ("c", -0.3 + 0.4j)], 0.02)
    assert refinement.state.misfit < 0.01 < refinement.first_misfit
    assert len(lines) > 2
