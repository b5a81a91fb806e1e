"""The cost of a set of objects, and its derivatives.

The cost is COUNT · log(misfit² + FLOOR²), as the noise is unknown, plus two priors: outlines are round, and
contrasts alike, unless the data say otherwise. The parameters of an object are its κ, then its displacements.
"""

from functools import cached_property

import numpy as np
import shapely
from scipy.linalg import block_diag

from eitshape.arrays import Array
from eitshape.geometry.domain import Domain
from eitshape.geometry.phantom import conductivity_of
from eitshape.inverse.sensitivity import field_sensitivity, pair_map
from eitshape.shapes.problem import NonlinearData
from eitshape.shapes.refinement.covers import Cover
from eitshape.shapes.shape import Shape

MOST_KAPPA = 1.98  # conductivities from 1/199 to 199
MARGIN = 0.02  # radii between an object and the wall
COUNT = 100  # how many independent values the data are believed to hold, since real errors are correlated
FLOOR = {True: 0.01, False: 0.002}  # the error of the model with electrodes, and of the mesh without
DISPLACED = 2.5  # the error of the data, over a displacement of the electrodes
SATURATED, SATURATED_WIDTH = 2.0, 0.2  # the weight of that prior, and its width in log |κ|
ROUGHNESS, ALIKE = 45.0, 60.0


class Objective:
    """What all states of one frame share."""

    def __init__(self, data: NonlinearData, domain: Domain) -> None:
        self.data, self.domain, self.solves = data, domain, 0
        self.room = domain.wall.simplify(1e-3).buffer(-MARGIN)
        shapely.prepare(self.room)
        self.pairs = pair_map(data.model.loads.shape[1])
        self.empty = data.model.transfer(data.model.fields())
        self.weigh(data)

    def weigh(self, data: NonlinearData) -> None:
        """States from before no longer compare with later ones."""
        self.data = data
        self.floor = np.hypot(FLOOR[data.weighting is not None], DISPLACED * data.displacement)
        self.norm = float(np.linalg.norm(data.data))

    def weighted(self, pairs: Array) -> Array:
        return pairs if self.data.weighting is None else self.data.weighting @ pairs


class State:
    """Costs one forward solve."""

    def __init__(self, objective: Objective, shapes: list[Shape]) -> None:
        self.objective, self.shapes, data = objective, shapes, objective.data
        self.covers = [Cover.of(shape, data.mesh.centroids) for shape in shapes]
        self.kappas = np.array([shape.kappa for shape in shapes])
        sizes = np.array([1 + cover.slopes.shape[1] for cover in self.covers], dtype=int)
        self.starts = np.cumsum(sizes) - sizes  # the places of the κ among the parameters
        shares = np.reshape([cover.shares for cover in self.covers], (-1, len(data.mesh.cells)))
        self._kappa = np.clip(self.kappas @ shares, -MOST_KAPPA, MOST_KAPPA)
        self._fields = data.model.fields(conductivity_of(self._kappa))
        objective.solves += 1
        change = objective.empty - data.model.transfer(self._fields)
        self.explained = objective.pairs @ change.ravel()
        self.residual = data.data - objective.weighted(self.explained)
        self.misfit = float(np.linalg.norm(self.residual)) / objective.norm
        self.variance = (self.misfit**2 + objective.floor**2) * objective.norm**2 / COUNT
        prior, self._prior_gradient, self.prior_hessian = self._prior()
        self.cost = COUNT * np.log(self.misfit**2 + objective.floor**2) + prior

    @cached_property
    def gradients(self) -> Array:
        return self.objective.data.model.cell_gradients(self._fields)

    @cached_property
    def jacobian(self) -> Array:
        """Of the predicted data."""
        objective, rate = self.objective, 4 / (2 - self._kappa) ** 2  # dσ/dκ
        columns = [np.zeros((objective.pairs.shape[0], 0))]
        for kappa, cover in zip(self.kappas, self.covers):
            inside, edge = np.flatnonzero(cover.shares), cover.edge_cells
            samples = self.gradients[inside] * np.sqrt(rate * cover.shares)[inside, None, None]
            samples = samples.reshape(-1, samples.shape[2])
            columns.append(objective.pairs @ (samples.T @ samples).reshape(-1, 1))
            columns.append(
                field_sensitivity(self.gradients[edge]) @ (cover.slopes * kappa * rate[edge, None])
            )
        return objective.weighted(np.hstack(columns))

    @cached_property
    def descent(self) -> Array:
        """Minus half the gradient of the cost."""
        return self.residual @ self.jacobian / self.variance - self._prior_gradient / 2

    @cached_property
    def hessian(self) -> Array:
        """Half that of the cost, by Gauss and Newton."""
        return self.jacobian.T @ self.jacobian / self.variance + self.prior_hessian / 2

    def _prior(self) -> tuple[float, Array, Array]:
        if not self.shapes:
            return 0.0, np.zeros(0), np.zeros((0, 0))
        contrast = (0.0, np.zeros(1), np.zeros((1, 1)))
        terms = (term for cover in self.covers for term in (contrast, *(c.roughness() for c in cover.curves)))
        values, gradients, blocks = zip(*terms)
        gradient, hessian = ROUGHNESS * np.concatenate(gradients), ROUGHNESS * block_diag(*blocks)
        logs = np.log(np.abs(self.kappas))
        spread = ALIKE * (np.eye(len(logs)) - 1 / len(logs))
        gradient[self.starts] = 2 * spread @ logs / self.kappas
        hessian[np.ix_(self.starts, self.starts)] = 2 * spread / np.outer(self.kappas, self.kappas)
        # Most objects all but saturate κ. The prior is a Cauchy's, so that it lets go of those that do not.
        below = (logs - np.log(MOST_KAPPA)) / SATURATED_WIDTH
        stiffness = 2 * SATURATED / (1 + below**2) / (SATURATED_WIDTH * self.kappas) ** 2
        gradient[self.starts] += stiffness * below * SATURATED_WIDTH * self.kappas
        hessian[self.starts, self.starts] += stiffness
        contrasts = logs @ spread @ logs + SATURATED * np.log1p(below**2).sum()
        return ROUGHNESS * sum(values) + contrasts, gradient, hessian
