"""The solver as users meet it."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from eitshape.arrays import Array
from eitshape.errors import InputError, choice
from eitshape.inverse.alpha import Rule
from eitshape.inverse.paper import BALL_H, DISK_H, check_matrix_size, unit_mesh
from eitshape.inverse.penalties import LENGTH, PENALTIES, Penalty
from eitshape.inverse.spaces import Space
from eitshape.io.arrays import numbers
from eitshape.io.values import argument, number, number_or_name, whole
from eitshape.pipeline import Batch, Settings
from eitshape.result import Result, solution_of
from eitshape.shapes.matrix_problem import MatrixProblem
from eitshape.shapes.methods import Solution
from eitshape.shapes.problem import Problem

if TYPE_CHECKING:
    from eitshape.io.descriptions.setups import SetupLike


class Reconstructor:
    """Made once by `for_disk`, `for_ball` or `for_setup`. A further frame or α then costs little.

    Wherever a number is asked for, text such as "1%" or "1/16" will do.
    """

    def __init__(self, problem: Problem) -> None:
        self._problem = problem

    def __repr__(self) -> str:
        problem = self._problem
        rig = "currents" if problem.electrodes is None else "electrodes"
        cells = len(problem.space.mesh.cells)
        return f"<Reconstructor in {problem.domain.dimension}D: {problem.currents} {rig}, {cells:,} cells>"

    @classmethod
    def for_disk(
        cls,
        m: int = 32,
        h: float = DISK_H,
        *,
        degree: int = 0,
        penalty: Penalty = "l2",
        length: float = LENGTH,
    ) -> "Reconstructor":
        """For the paper's m × m matrix V, with κ of `degree` 0, 1 or 2 on cells of size h.

        `penalty` is "l2", "depth", "h1", "tapered" or a function; all but the first use `length`, in radii.
        """
        return cls(_matrix_problem(2, m, h, degree, penalty, length))

    @classmethod
    def for_ball(
        cls,
        m: int = 80,
        h: float = BALL_H,
        *,
        degree: int = 0,
        penalty: Penalty = "l2",
        length: float = LENGTH,
    ) -> "Reconstructor":
        """For the V of the unit ball, with m = L(L + 2). It takes the degrees 0 and 1, "l2" and "depth"."""
        return cls(_matrix_problem(3, m, h, degree, penalty, length))

    @classmethod
    def for_setup(
        cls, setup: "SetupLike", h: float | None = None, *, penalty: Callable[..., Any] | None = None
    ) -> "Reconstructor":
        """For the voltages of a rig: what `load_setup` takes or returns. h is in radii."""
        # Imported here, so that the paper's problem loads nothing of the rig.
        from eitshape.io.descriptions.setups import load_setup
        from eitshape.rig.problem import TANK_PENALTY, TankProblem
        from eitshape.rig.tank import tank_mesh

        if not (penalty is None or callable(penalty)):
            raise InputError("with a setup, the penalty must be a function, or left out")
        loaded = load_setup(setup)
        mesh = tank_mesh(loaded.electrodes, None if h is None else argument("h", h, number))
        return cls(TankProblem(loaded, mesh, penalty or TANK_PENALTY))

    def reconstruct(
        self,
        data: ArrayLike,
        reference: ArrayLike | None = None,
        *,
        alpha: Rule = "auto",
        noise: float | str | None = None,
        method: str = "direct",
        sign: str = "both",
        progress: Callable[[str], None] | None = None,
    ) -> Result:
        """κ and the objects for one frame or a stack of frames.

        alpha: a number, a function, "auto", "gcv", or, with the relative `noise`, "paper" or "discrepancy"
        method: "direct", "bounded", "refined", or the baselines "iterative" and "unsquared"
        sign: "conductive" or "resistive" if all objects are known to be so
        progress: called with a few words after each step of a slow method
        """
        rule = argument("alpha", alpha, number_or_name) if isinstance(alpha, str) else alpha
        level = argument("noise", noise, number) if isinstance(noise, str) else noise
        settings = Settings.checked(rule, level, method, sign)
        if not (progress is None or callable(progress)):
            raise InputError("progress must be a function, such as print")
        empty = None if reference is None else argument("the reference", reference, numbers)
        batch = Batch(self._problem, argument("the data", data, numbers), empty, settings)
        solution, findings = batch.solved(slice(None), progress)
        if not np.any(solution.usable):
            raise batch.refusal(solution.outcome(0).reasons[0])
        return Result(self._problem, solution, findings, settings.described)


def _matrix_problem(
    dimension: int, m: int, h: float, degree: int, penalty: Penalty, length: float
) -> Problem:
    m, degree = argument("m", m, whole), argument("degree", degree, whole)
    h, length = argument("h", h, number), argument("length", length, number)
    penalty = penalty if callable(penalty) else choice("penalty", penalty, PENALTIES)
    check_matrix_size(m, h, degree, penalty, dimension)
    return MatrixProblem(Space(unit_mesh(h, dimension), degree), m, penalty, length)


def problem_behind(solver: Reconstructor) -> Problem:
    """Internal: the mesh and the rig, for the parts that write and draw results."""
    return solver._problem


def solve_on(problem: Problem, data: Array, reference: Array | None = None, **options: Any) -> Solution:
    """Internal: the `Solve` that the studies and the benchmark are handed."""
    return solution_of(Reconstructor(problem).reconstruct(data, reference, **options))
