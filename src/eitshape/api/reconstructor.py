"""The solver as users meet it."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

# Every solver needs these. They are imported here, so that their loading is not timed as its set-up.
import scipy.sparse
import scipy.spatial  # noqa: F401
from numpy.typing import ArrayLike

from eitshape import lab
from eitshape.api.methods import MethodLike
from eitshape.api.pipeline import applicable_settings, checked_settings, outline, reconstruct, refusal
from eitshape.api.result import Result
from eitshape.common.arrays import Array
from eitshape.common.errors import InputError, choice
from eitshape.common.messages import Messages
from eitshape.forward.background import fields_in
from eitshape.geometry.domain import UNIT_BALL, UNIT_DISK
from eitshape.geometry.medium import Medium
from eitshape.geometry.meshing import mesh_of, usual_h
from eitshape.inverse.alpha import Rule
from eitshape.inverse.images import Images
from eitshape.inverse.paper import BALL_H, DISK_H, check_medium_size
from eitshape.inverse.penalties import LENGTH, PENALTIES, Penalty
from eitshape.inverse.spaces import Space
from eitshape.io.arrays import numbers
from eitshape.io.descriptions.currents import with_currents
from eitshape.io.descriptions.media import medium_from
from eitshape.io.values import argument, number, number_or_name, whole
from eitshape.shapes.segmentation import half_peak_objects
from eitshape.solving.enclosure import enclosed_cells, with_assumptions
from eitshape.solving.functions import coefficients_of, fault_of
from eitshape.solving.matrices import MatrixProblem
from eitshape.solving.problem import Problem
from eitshape.solving.settings import Settings


class Reconstructor:
    """Made once by `for_disk`, `for_ball`, `for_domain` or `for_setup`.

    A further frame or α then costs little.

    Wherever a number is asked for, text such as "1%" or "1/16" will do.
    """

    def __init__(self, problem: Problem) -> None:
        if not isinstance(problem, Problem):
            raise InputError(
                "make a solver with Reconstructor.for_disk(m), for_ball, for_domain or for_setup"
            )
        self.problem = problem  # internal
        self.cache: dict[Any, Any] = {}  # where a method keeps what it computes once for this solver
        self._weighted: Any = None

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
        currents: Any = None,
    ) -> "Reconstructor":
        """For the paper's m × m matrix V, with κ of `degree` 0, 1 or 2 on cells of size h.

        `penalty` is "l2", "depth", "h1", "tapered" or a function; all but the first use `length`, in radii.
        `currents` are those that V was measured with, as `simulate` takes them.
        """
        return cls(_matrix_problem(Medium(UNIT_DISK), m, h, degree, penalty, length, currents))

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
        return cls(_matrix_problem(Medium(UNIT_BALL), m, h, degree, penalty, length))

    @classmethod
    def for_domain(
        cls,
        domain: Any,
        m: int = 32,
        h: float | None = None,
        *,
        degree: int = 0,
        penalty: Penalty = "l2",
        length: float = LENGTH,
        currents: Any = None,
    ) -> "Reconstructor":
        """Makes a solver for V on a domain: a dict or YAML file with keys such as `outline` or `mesh`.

        The other arguments are those of `for_disk`. A `mesh` stays as it is, unless a smaller h refines it.
        """
        medium = medium_from(domain)
        size = usual_h(medium.domain, DISK_H) if h is None else h
        return cls(_matrix_problem(medium, m, size, degree, penalty, length, currents))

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
        method: MethodLike = "direct",
        sign: str = "both",
        progress: Callable[[str], None] | None = None,
        parameters: Mapping[str, Any] | None = None,
        objects: bool = True,
        part: str = "real",
        difference: str = "time",
    ) -> Result:
        """κ and the objects for one frame or a stack of frames.

        alpha: a number, a function, "auto", "gcv", or, with the relative `noise`, "paper", "logarithmic" or
            "discrepancy"
        method: "direct", "one_step", "cayley", "bounded", "refined" or "absolute"; the baselines "iterative"
            and "unsquared"; the rivals "factorization", "monotonicity", "dbar", "gauss_newton" and
            "total_variation"; or a function from the data to κ
        sign: "conductive" or "resistive" if all objects are known to be so
        progress: called with a few words after each step of a slow method
        parameters: of a rival or a function, by name
        objects: False gives the images alone
        part: "imaginary" images that part of κ, from complex data
        difference: "frequency" if the reference is the same scene at another frequency
        """
        rule = argument("alpha", alpha, number_or_name) if isinstance(alpha, str) else alpha
        level = argument("noise", noise, number) if isinstance(noise, str) else noise
        settings = replace(
            checked_settings(rule, level, method, sign, parameters, part, difference),
            solver=self,
            objects=bool(objects),
        )
        if not (progress is None or callable(progress)):
            raise InputError("progress must be a function, such as print")
        if progress is not None:
            settings = replace(settings, progress=progress)
        applicable_settings(settings, self.problem, Messages())  # refuses before any slow work
        given = argument("the data", data, numbers)
        empty = None if reference is None else argument("the reference", reference, numbers)
        result = reconstruct(self.problem, self.problem.series(given, empty, settings), settings)
        if not any(check.usable for check in result.checks):
            raise refusal(len(result.checks), result.checks[0].reasons[0])
        result.data = given.copy() if given is data else given
        return result

    def result(
        self, kappa: ArrayLike, data: ArrayLike | None = None, reference: ArrayLike | None = None
    ) -> Result:
        """Any κ on the cells, or a stack of them, to score, plot and save.

        With its data it is outlined as in `reconstruct`, and without them at half its peaks.
        """
        problem = self.problem
        if (cause := fault_of(kappa, problem.space, frames=True)) is not None:
            raise InputError(f"result needs {cause}")
        coefficients = np.atleast_2d(coefficients_of(kappa, problem.space))
        if data is not None:
            given = argument("the data", data, numbers).copy()
            empty = None if reference is None else argument("the reference", reference, numbers)
            result = outline(problem, problem.series(given, empty, Settings()), coefficients)
            result.data = given
            return result
        outcomes = [half_peak_objects(row, problem.lattice) for row in problem.space.cell_means(coefficients)]
        zeros = np.zeros(len(coefficients))
        images = Images(coefficients, zeros, zeros + 1, zeros.astype(int))
        return Result(problem, images, outcomes, Messages(), {"method": "given", "alpha_rule": "none"})

    def enclosure(
        self,
        data: ArrayLike,
        noise: float | str | None = None,
        conductivity: float | str | None = None,
        radius: float | str | None = None,
    ) -> Array:
        """Returns (M,) booleans: cells that are proved to cover the objects, given one V of the unit disk.

        The arguments are the hypotheses of that proof, which docs/enclosure.md states in full. In another
        plane body the same test runs on approximate fields, and warns that it is not proved. It also warns
        if it has to assume one of the three, as 1 %, 2 and 0.15.

        noise: a bound on all error in V, relative to V
        conductivity: the least contrast. Above 1, the objects conduct at least so well, and nothing conducts
            less than the background. Below 1, it is the other way round
        radius: each point of an object lies in a disk of this radius that fits into the object
        """
        problem = self._for_matrix("enclosure")
        given = {"noise": noise, "conductivity": conductivity, "radius": radius}
        stated = {name: argument(name, value, number) for name, value in given.items() if value is not None}
        return enclosed_cells(problem, argument("the data", data, numbers), **with_assumptions(stated))

    @property
    def points(self) -> Array:
        """(N, d): the nodes of the mesh."""
        return self.problem.domain.to_user(self.problem.space.mesh.points)

    @property
    def cells(self) -> Array:
        """(M, d + 1): the nodes of each cell."""
        return self.problem.space.mesh.cells.copy()

    @property
    def centers(self) -> Array:
        """(M, d)"""
        return self.problem.domain.to_user(self.problem.space.mesh.centroids)

    @property
    def volumes(self) -> Array:
        """(M,): areas, in two dimensions."""
        domain = self.problem.domain
        return self.problem.space.mesh.volumes * domain.radius**domain.dimension

    @property
    def background(self) -> Array:
        """(M,): the known conductivity σ₀, which is 1 unless the domain states it."""
        return self.problem.medium.conductivity(self.problem.space.mesh.centroids)

    @property
    def sensitivity(self) -> Array:
        """(data, M): the matrix A, with A @ κ = S(κ).ravel(). It is made on first use, and is read-only."""
        return self._operators.sensitivity

    def gradients(self, points: ArrayLike) -> Array:
        """(m, n, d): the gradients of the background's potentials at n points."""
        problem, given = (
            self._for_matrix("gradients"),
            np.atleast_2d(argument("points", points, numbers).real),
        )
        domain = problem.domain
        if given.shape[1:] != (domain.dimension,) or not np.isfinite(given).all():
            raise InputError(
                f"points must be finite, of the shape (n, {domain.dimension}), not {given.shape}"
            )
        return problem.fields.gradients(domain.to_unit(given)).transpose(2, 0, 1) / np.sqrt(domain.radius)

    def forward(self, sigma: ArrayLike) -> Array:
        """The data for a conductivity on each cell, real or complex, by linear elements on this mesh.

        They are V; or, for a setup, the voltages of the empty tank less those with this conductivity.
        """
        return self._operators.forward(self._conductivity(sigma))

    def jacobian(self, sigma: ArrayLike) -> Array:
        """(data, M): the derivative of `forward` with respect to log σ."""
        return self._operators.jacobian(self._conductivity(sigma))

    @property
    def _operators(self) -> Any:
        return self._weighted or self.problem.operators

    def weighted_by(self, operators: Any, cache: dict[Any, Any]) -> "Reconstructor":
        """Internal: this solver as a method gets it for measured data, with the weighting of those."""
        solver = Reconstructor(self.problem)
        solver._weighted, solver.cache = operators, cache
        return solver

    def _for_matrix(self, name: str) -> MatrixProblem:
        if not isinstance(self.problem, MatrixProblem):
            raise InputError(f"only a solver for the matrix V has `{name}`; this one is for electrodes")
        return self.problem

    def _conductivity(self, sigma: ArrayLike) -> Array:
        values, count = argument("sigma", sigma, numbers), len(self.problem.space.mesh.cells)
        if values.shape != (count,) or not (np.isfinite(values) & (values.real > 0)).all():
            raise InputError(
                f"sigma must have a finite value, with a real part above 0, for each of the {count} cells"
            )
        return values


def _matrix_problem(
    medium: Medium, m: int, h: float, degree: int, penalty: Penalty, length: float, currents: Any = None
) -> Problem:
    m, degree = argument("m", m, whole), argument("degree", degree, whole)
    h, length = argument("h", h, number), argument("length", length, number)
    penalty = penalty if callable(penalty) else choice("penalty", penalty, PENALTIES)
    medium = with_currents(medium, currents, m)
    check_medium_size(m, h, degree, penalty, medium)
    return MatrixProblem(Space(mesh_of(medium.domain, h), degree), m, penalty, length, fields_in(medium, m))
