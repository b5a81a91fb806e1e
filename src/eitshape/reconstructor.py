"""The solver as users meet it."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from numpy.typing import ArrayLike

from eitshape import lab
from eitshape.errors import InputError, choice
from eitshape.inverse.alpha import Rule
from eitshape.inverse.paper import BALL_H, DISK_H, check_matrix_size, unit_mesh
from eitshape.inverse.penalties import LENGTH, PENALTIES, Penalty
from eitshape.inverse.spaces import Space
from eitshape.io.arrays import numbers
from eitshape.io.values import argument, number, number_or_name, whole
from eitshape.pipeline import check_method, checked_settings, described, refusal, solve
from eitshape.result import Result
from eitshape.shapes.matrix_problem import MatrixProblem
from eitshape.shapes.problem import Problem


class Reconstructor:
    """Made once by `for_disk`, `for_ball` or `for_setup`. A further frame or α then costs little.

    Wherever a number is asked for, text such as "1%" or "1/16" will do.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem = problem  # internal

    def __repr__(self) -> str:
        problem = self.problem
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
        cls, setup: Any, h: float | None = None, *, penalty: Callable[..., Any] | None = None
    ) -> "Reconstructor":
        """For the voltages of a rig: what `load_setup` takes or returns. h is in radii."""
        if not (penalty is None or callable(penalty)):
            raise InputError("with a setup, the penalty must be a function, or left out")
        size = None if h is None else argument("h", h, number)
        return cls(lab.problem_for_setup(lab.load_setup(setup), size, penalty))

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
        settings = checked_settings(rule, level, method, sign)
        if not (progress is None or callable(progress)):
            raise InputError("progress must be a function, such as print")
        if progress is not None:
            settings = replace(settings, progress=progress)
        check_method(self.problem, settings)
        empty = None if reference is None else argument("the reference", reference, numbers)
        series = self.problem.series(argument("the data", data, numbers), empty)
        solution = solve(series, settings)
        if solution.unusable:
            raise refusal(series.count, solution.outcomes[0].reasons[0])
        return Result(self.problem, solution, described(settings, self.problem))


def _matrix_problem(
    dimension: int, m: int, h: float, degree: int, penalty: Penalty, length: float
) -> Problem:
    m, degree = argument("m", m, whole), argument("degree", degree, whole)
    h, length = argument("h", h, number), argument("length", length, number)
    penalty = penalty if callable(penalty) else choice("penalty", penalty, PENALTIES)
    check_matrix_size(m, h, degree, penalty, dimension)
    return MatrixProblem(Space(unit_mesh(h, dimension), degree), m, penalty, length)
