"""The cost of a set of objects, a negative log posterior, and its derivatives.

With the noise level profiled out, the data term is EFFECTIVE_DATA · log(misfit² + floor²). The priors favour
a small perimeter, equal contrasts, and high contrasts.
An object's parameters are its κ, then its normal displacements.
"""

from functools import cached_property

import numpy as np
import scipy  # its parts load on first use
import shapely

from eitshape.common.arrays import Array
from eitshape.geometry.domain import Domain
from eitshape.geometry.phantom import conductivity_of
from eitshape.inverse.sensitivity import field_sensitivity, svec_matrix
from eitshape.shapes.refinement.data import NonlinearData
from eitshape.shapes.refinement.indicators import Indicator
from eitshape.shapes.shape import Shape

MOST_KAPPA = 1.98  # conductivities from 1/199 to 199
MARGIN = 0.02  # radii between an object and the wall
# How many independent values the data are believed to hold, since real errors are correlated.
EFFECTIVE_DATA = 100
SATURATED, SATURATED_WIDTH = 2.0, 0.2  # the weight of that prior, and its width in log |κ|
PERIMETER_PRIOR, CONTRAST_PRIOR = 45.0, 60.0


class Objective:
    """What all states of one frame share."""

    def __init__(self, data: NonlinearData, domain: Domain) -> None:
        self.data, self.domain, self.solves = data, domain, 0
        self.room = domain.wall.simplify(1e-3).buffer(-MARGIN)
        shapely.prepare(self.room)
        self.pairs = svec_matrix(data.model.loads.shape[1])
        self.empty = data.model.transfer(data.model.fields())
        self.weigh(data)

    def weigh(self, data: NonlinearData) -> None:
        """States from before no longer compare with later ones."""
        self.data = data
        self.floor = data.model_error.misfit
        self.norm = float(np.linalg.norm(data.data))

    def weighted(self, pairs: Array) -> Array:
        return pairs if self.data.weighting is None else self.data.weighting @ pairs


class State:
    """A set of objects with its residual. Making one costs a forward solve."""

    def __init__(self, objective: Objective, shapes: list[Shape]) -> None:
        self.objective, self.shapes, data = objective, shapes, objective.data
        self.indicators = [Indicator.of(shape, data.mesh.centroids) for shape in shapes]
        self.kappas = np.array([shape.kappa for shape in shapes])
        sizes = np.array([1 + indicator.slopes.shape[1] for indicator in self.indicators], dtype=int)
        self.starts = np.cumsum(sizes) - sizes  # the places of the κ among the parameters
        shares = np.reshape([indicator.shares for indicator in self.indicators], (-1, len(data.mesh.cells)))
        self._kappa = np.clip(self.kappas @ shares, -MOST_KAPPA, MOST_KAPPA)
        self._fields = data.model.fields(conductivity_of(self._kappa))
        objective.solves += 1
        change = objective.empty - data.model.transfer(self._fields)
        self.explained = objective.pairs @ change.ravel()
        self.residual = data.data - objective.weighted(self.explained)
        self.misfit = float(np.linalg.norm(self.residual)) / objective.norm
        self.variance = (self.misfit**2 + objective.floor**2) * objective.norm**2 / EFFECTIVE_DATA
        prior, self._prior_gradient, self.prior_hessian = self._prior()
        self.cost = EFFECTIVE_DATA * np.log(self.misfit**2 + objective.floor**2) + prior

    @cached_property
    def gradients(self) -> Array:
        return self.objective.data.model.cell_gradients(self._fields)

    @cached_property
    def jacobian(self) -> Array:
        """Of the predicted data."""
        objective, rate = self.objective, 4 / (2 - self._kappa) ** 2  # dσ/dκ
        columns = [np.zeros((objective.pairs.shape[0], 0))]
        for kappa, indicator in zip(self.kappas, self.indicators):
            inside, edge = np.flatnonzero(indicator.shares), indicator.edge_cells
            samples = self.gradients[inside] * np.sqrt(rate * indicator.shares)[inside, None, None]
            samples = samples.reshape(-1, samples.shape[2])
            columns.append(objective.pairs @ (samples.T @ samples).reshape(-1, 1))
            columns.append(
                field_sensitivity(self.gradients[edge]) @ (indicator.slopes * kappa * rate[edge, None])
            )
        return objective.weighted(np.hstack(columns))

    @cached_property
    def descent(self) -> Array:
        """Minus half the gradient of the cost."""
        return self.residual @ self.jacobian / self.variance - self._prior_gradient / 2

    @cached_property
    def hessian(self) -> Array:
        """The Gauss-Newton approximation to half the Hessian of the cost."""
        return self.jacobian.T @ self.jacobian / self.variance + self.prior_hessian / 2

    def _prior(self) -> tuple[float, Array, Array]:
        if not self.shapes:
            return 0.0, np.zeros(0), np.zeros((0, 0))
        contrast = (0.0, np.zeros(1), np.zeros((1, 1)))
        terms = (
            term
            for indicator in self.indicators
            for term in (contrast, *(c.roughness() for c in indicator.curves))
        )
        values, gradients, blocks = zip(*terms)
        gradient = PERIMETER_PRIOR * np.concatenate(gradients)
        hessian = PERIMETER_PRIOR * scipy.linalg.block_diag(*blocks)
        logs = np.log(np.abs(self.kappas))
        spread = CONTRAST_PRIOR * (np.eye(len(logs)) - 1 / len(logs))
        gradient[self.starts] = 2 * spread @ logs / self.kappas
        hessian[np.ix_(self.starts, self.starts)] = 2 * spread / np.outer(self.kappas, self.kappas)
        # Most objects all but saturate κ. The prior is a Cauchy's, so that it lets go of those that do not.
        below = (logs - np.log(MOST_KAPPA)) / SATURATED_WIDTH
        stiffness = 2 * SATURATED / (1 + below**2) / (SATURATED_WIDTH * self.kappas) ** 2
        gradient[self.starts] += stiffness * below * SATURATED_WIDTH * self.kappas
        hessian[self.starts, self.starts] += stiffness
        contrasts = logs @ spread @ logs + SATURATED * np.log1p(below**2).sum()
        return PERIMETER_PRIOR * sum(values) + contrasts, gradient, hessian
