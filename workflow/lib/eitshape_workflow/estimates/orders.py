"""The three errors of the paper's estimate, for any κ on the disk or the ball, and their orders."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from eitshape.api.reconstructor import Reconstructor
from eitshape.common.arrays import Array
from eitshape.common.own import complaint, number_from
from eitshape.forward.noise import add_noise
from eitshape.geometry.meshing import unit_mesh
from eitshape.geometry.tetrahedra import SHELL, ball_shells
from eitshape.inverse import zernike
from eitshape.inverse.alpha import TINY, paper_alpha
from eitshape.inverse.projection import MESH_FREE
from eitshape.inverse.spaces import Space
from eitshape.solving.matrices import MatrixProblem
from eitshape_workflow.estimates.sizes import FEW_CURRENTS, MANY_CURRENTS
from eitshape_workflow.estimates.theory import fitted_slope

NOISE = 0.01  # sets α while h varies; the data are exact
SEEDS = 5
LAST_ROWS = 3  # to which an order is fitted
TOLERANCE = 0.15  # of an order, or of 1 if that is more; but never over half of the order
EXACT = 1e-7  # relative; a smaller error is rounding


@dataclass(frozen=True)
class Case:
    """What a researcher may vary between the curves of a study. Each is a name of ours, or a function."""

    rule: Any = "paper"
    penalty: Any = "l2"
    method: Any = "direct"
    noise_model: Any = "gaussian"
    seeds: Sequence[int] = range(SEEDS)
    expected: Mapping[str, float] = field(default_factory=dict)  # orders, in place of the paper's
    norms: Mapping[str, Callable[..., Any]] = field(default_factory=dict)

    def draws(self, data: Array, noise: float) -> list[Array]:
        return [add_noise(data, noise, seed, self.noise_model) for seed in self.seeds]

    def mesh_free_alpha(self, data: Array, noise: float) -> float:
        """A user's rule is offered the eigenvalues and the spectrum of the disk without a mesh."""
        if not callable(self.rule):
            return paper_alpha(len(data), noise)
        eigenvalues, spectrum = zernike.spectrum(data)
        offered = {"eigenvalues": eigenvalues, "spectrum": spectrum, "noise": noise, "m": len(data)}
        alpha = number_from(self.rule, offered)
        if not 0 < alpha < np.inf:
            raise complaint(self.rule, f"must return an α above 0, not {alpha}")
        return alpha


@dataclass(frozen=True, eq=False)
class Target:
    """A κ, by its norm and its coefficients for the most currents. It is in Hˢ for s < smoothness."""

    dimension: int
    projection: Array
    norm: float
    smoothness: float

    def seen_by(self, m: int) -> Array:
        return MESH_FREE[self.dimension].truncated(self.projection, m)

    def projection_error(self, m: int) -> float:
        """‖κ − Πκ‖"""
        return float(np.sqrt(max(self.norm**2 - np.sum(self.seen_by(m) ** 2), 0)))

    def data(self, m: int) -> Array:
        return MESH_FREE[self.dimension].linear_data_of(self.seen_by(m))

    def regularised(self, m: int, alpha: float) -> Array:
        """κ_r, for exact data."""
        return MESH_FREE[self.dimension].regularised(self.data(m), alpha)

    def mesh_error(self, space: Space, m: int, alpha: float | None = None) -> float:
        """‖κ_r − κ_r^h‖, by default with the paper's α."""
        alpha = alpha or paper_alpha(m, NOISE)
        result = Reconstructor(MatrixProblem(space, m)).reconstruct(self.data(m), alpha=alpha)
        exact = partial(MESH_FREE[self.dimension].evaluate, self.regularised(m, alpha))
        return space.distance(result.images.coefficients[0], exact, space.degree + 5 - self.dimension)

    def noise_error(self, m: int, noise: float, case: Case) -> float:
        """‖Πκ − κ_r‖ under the case's rule, in the mean over its seeds."""
        solve, frames = MESH_FREE[self.dimension].regularised, case.draws(self.data(m), noise)
        solutions = np.array([solve(frame, case.mesh_free_alpha(frame, noise)) for frame in frames])
        return float(np.linalg.norm(solutions - self.seen_by(m), axis=-1).mean())

    def noise_errors(self, m: int, noise: float, alpha: float | Array) -> Array:
        """‖Πκ − κ_r‖, in the mean over the seeds. On the disk, α may be several."""
        frames = (add_noise(self.data(m), noise, seed) for seed in range(SEEDS))
        solutions = np.array([MESH_FREE[self.dimension].regularised(frame, alpha) for frame in frames])
        return np.linalg.norm(solutions - self.seen_by(m), axis=-1).mean(axis=0)


def convergence_table(target: Target, lists: Mapping[str, Sequence[Any]], case: Case) -> pd.DataFrame:
    """`lists` has the values of each study, and the degrees. Errors are relative."""
    return pd.concat(_studies(target, lists, case), ignore_index=True)


def _studies(target: Target, lists: Mapping[str, Sequence[Any]], case: Case) -> Iterator[pd.DataFrame]:
    dimension = target.dimension
    if sizes := sorted(lists.get("h", ()), reverse=True):
        m, meshes = FEW_CURRENTS[dimension], [unit_mesh(h, dimension) for h in sizes]
        spacings = sizes if dimension == 2 else [1 / (SHELL * ball_shells(h)) for h in sizes]
        alpha = case.mesh_free_alpha(case.draws(target.data(m), NOISE)[0], NOISE)
        for degree in lists["degree"]:
            errors = np.array([target.mesh_error(Space(mesh, degree), m, alpha) for mesh in meshes])
            errors /= np.linalg.norm(target.regularised(m, alpha))
            expected = case.expected.get("h", degree + 1)
            yield study_rows("h", sizes, np.array(spacings), errors, expected).assign(degree=degree, m=m)
    if counts := sorted(lists.get("m", ())):
        errors = np.array([target.projection_error(m) for m in counts]) / target.norm
        # The products reach the degree m − 2 on the disk, and about 2√m on the ball.
        expected = case.expected.get("m", target.smoothness / (dimension - 1))
        yield study_rows("m", counts, 1 / np.array(counts), errors, expected).assign(m=counts)
    if noises := sorted(lists.get("noise", ()), reverse=True):
        m = MANY_CURRENTS[dimension]
        errors = np.array([target.noise_error(m, noise, case) for noise in noises])
        errors /= np.linalg.norm(target.seen_by(m))
        yield study_rows("noise", noises, np.array(noises), errors, case.expected.get("noise", 0.5)).assign(
            m=m
        )


def study_rows(
    varied: str, values: Sequence[float], steps: Array, errors: Array, expected: float
) -> pd.DataFrame:
    """The `steps` fall, and the error is expected to go as their power."""
    with np.errstate(divide="ignore", invalid="ignore"):
        orders = np.diff(np.log(errors), prepend=np.nan) / np.diff(np.log(steps), prepend=np.nan)
    columns = {"varied": varied, "value": np.array(values, float), "degree": np.nan, "m": 0, "error": errors}
    fitted = fitted_slope(steps[-LAST_ROWS:], errors[-LAST_ROWS:] + TINY) if len(set(steps)) > 1 else np.nan
    status = _order_status(fitted, errors, orders, expected)
    return pd.DataFrame(
        columns | {"order": orders, "expected": float(expected), "fitted_order": fitted, "verdict": status}
    )


def _order_status(fitted: float, errors: Array, orders: Array, expected: float) -> str:
    """An estimate is an upper bound, so a faster fall holds too."""
    if np.isnan(errors).any():  # a relative error of 0/0
        return "undefined: the reference is zero"
    if np.isnan(fitted):
        return "too few values"
    tolerance = min(TOLERANCE * max(expected, 1), abs(expected) / 2)
    if errors[-1] < EXACT or fitted >= expected - tolerance:
        return "holds"
    rising = len(orders) > 2 and orders[-1] > orders[1] + tolerance / 2 and orders[-1] > expected / 2
    return "not yet reached" if rising or orders[-1] >= expected - tolerance else "fails"
