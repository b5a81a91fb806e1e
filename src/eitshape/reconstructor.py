"""The solver as users meet it."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from eitshape.arrays import Array
from eitshape.errors import InputError, choice
from eitshape.geometry.mesh import disk_mesh
from eitshape.geometry.tetrahedra import ball_mesh
from eitshape.inverse.paper import BALL_H, DISK_H, check_matrix_size
from eitshape.inverse.penalties import LENGTH, PENALTIES
from eitshape.inverse.spaces import Space
from eitshape.pipeline import Batch, Settings
from eitshape.result import Result, solution_of
from eitshape.shapes.matrix_problem import MatrixProblem
from eitshape.shapes.methods import Solution
from eitshape.shapes.problem import Problem

if TYPE_CHECKING:
    from eitshape.rig.setup import Setup


class Reconstructor:
    """Made once by `for_disk`, `for_ball` or `for_setup`. A further frame or α then costs little."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem

    @classmethod
    def for_disk(
        cls, m: int = 32, h: float = DISK_H, *, degree: int = 0, penalty: str = "l2", length: float = LENGTH
    ) -> "Reconstructor":
        """For the paper's m × m matrix V, with κ of `degree` 0, 1 or 2 on cells of size h.

        `penalty` is "l2", "depth", "h1" or "tapered"; all but the first use `length`, in radii.
        """
        penalty = choice("penalty", penalty, PENALTIES)
        check_matrix_size(m, h, degree, penalty)
        return cls(MatrixProblem(Space(disk_mesh(h), degree), int(m), penalty, length))

    @classmethod
    def for_ball(cls, m: int = 80, h: float = BALL_H, *, degree: int = 0) -> "Reconstructor":
        """For the m × m matrix V of the unit ball, with m = L(L + 2), and κ of `degree` 0 or 1."""
        check_matrix_size(m, h, degree, "l2", dimension=3)
        return cls(MatrixProblem(Space(ball_mesh(h), degree), int(m)))

    @classmethod
    def for_setup(cls, setup: "Setup", h: float | None = None) -> "Reconstructor":
        """For the voltages of the rig that `load_setup` describes, on cells of size h, in radii."""
        # Imported here, so that the paper's problem loads nothing of the rig.
        from eitshape.rig.problem import TankProblem
        from eitshape.rig.setup import Setup
        from eitshape.rig.tank import tank_mesh

        if not isinstance(setup, Setup):
            raise InputError("for_setup needs the result of eitshape.load_setup")
        return cls(TankProblem(setup, tank_mesh(setup.electrodes, h)))

    def reconstruct(
        self,
        data: ArrayLike,
        reference: ArrayLike | None = None,
        *,
        alpha: float | str = "auto",
        noise: float | None = None,
        method: str = "direct",
        sign: str = "both",
        progress: Callable[[str], None] | None = None,
    ) -> Result:
        """κ and the objects for one frame or a stack of frames.

        alpha: a number, "auto", "gcv", or, with the relative `noise` level, "paper" or "discrepancy"
        method: "direct", "bounded", "refined", or the baselines "iterative" and "unsquared"
        sign: "conductive" or "resistive" if all objects are known to be so
        progress: called with a few words after each step of a slow method
        """
        settings = Settings.checked(alpha, noise, method, sign)
        empty = None if reference is None else _numbers(reference, "the reference")
        batch = Batch(self._problem, _numbers(data, "the data"), empty, settings)
        solution, findings = batch.solved(slice(None), progress)
        if not np.any(solution.usable):
            raise batch.refusal(solution.outcome(0).reasons[0])
        return Result(self._problem, solution, findings, settings.method)


def problem_behind(solver: Reconstructor) -> Problem:
    """Internal: the mesh and the rig, for the parts that write and draw results."""
    return solver._problem


def solve_on(problem: Problem, data: Array, reference: Array | None = None, **options: Any) -> Solution:
    """Internal: the `Solve` that the studies and the benchmark are handed."""
    return solution_of(Reconstructor(problem).reconstruct(data, reference, **options))


def _numbers(values: ArrayLike, what: str) -> Array:
    try:
        array = np.asarray(values)
    except ValueError:
        raise InputError(f"{what} must be an array; its rows differ in length") from None
    if array.dtype.kind not in "iufc" or array.size == 0:
        raise InputError(f"{what} must be an array that holds numbers")
    return array.astype(complex if array.dtype.kind == "c" else float, copy=False)
