"""Levenberg-Marquardt steps on the outlines and the contrasts of a fixed set of objects."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from scipy.linalg import block_diag
from scipy.spatial import KDTree

from eitshape.arrays import Array
from eitshape.geometry.domain import Domain
from eitshape.geometry.mesh import as_points
from eitshape.geometry.phantom import conductivity_of
from eitshape.inverse.problem import NonlinearData
from eitshape.inverse.refinement.curves import Curve, curves_of, tidied
from eitshape.inverse.sensitivity import field_sensitivity, pair_map
from eitshape.inverse.shapes import Shape

MOST_KAPPA, LEAST_KAPPA = 1.98, 0.002
BLEND = 0.035  # radii over which κ passes from an object's to the background's, so that the fit is smooth
LONGEST_STEP = 0.1  # radii
MARGIN = 0.02  # radii from the wall
ROUGHNESS = 60.0
ALIKE = 30.0
SATURATED = 0.0
FLOOR = 0.002
COUNT = 100


class Objective:
    """log of the squared residual, as the noise is unknown, plus the priors."""

    def __init__(self, data: NonlinearData, domain: Domain) -> None:
        self.data, self.solves = data, 0
        self.room = domain.wall.simplify(1e-3).buffer(-MARGIN)
        shapely.prepare(self.room)
        self._pairs = pair_map(data.model.loads.shape[1])
        self.empty = data.model.transfer(data.model.fields())
        self.count = COUNT or len(data.data)
        self.norm = float(np.linalg.norm(self.without_drift(data.data)))

    def weighted(self, pairs: Array) -> Array:
        return pairs if self.data.weighting is None else self.data.weighting @ pairs

    def of_matrix(self, matrix: Array) -> Array:
        return self.weighted(self._pairs @ matrix.ravel())

    def without_drift(self, columns: Array) -> Array:
        drift = self.data.drift
        return columns if drift is None else columns - np.multiply.outer(drift, drift @ columns) / (drift @ drift)


@dataclass(frozen=True, eq=False)
class _Cover:
    """How one object lies on the mesh."""

    curves: list[Curve]
    shares: Array
    edge_cells: Array
    slopes: Array  # (edge cells, displacements): the derivative of their shares


class State:
    """One forward solve."""

    def __init__(self, objective: Objective, shapes: list[Shape]) -> None:
        self.objective, self.shapes, data = objective, shapes, objective.data
        self.covers = [_cover(shape, data.mesh.centroids) for shape in shapes]
        kappa = sum((s.kappa * c.shares for s, c in zip(shapes, self.covers)), np.zeros(len(data.mesh.cells)))
        self.kappa = np.clip(kappa, -MOST_KAPPA, MOST_KAPPA)
        self.fields = data.model.fields(conductivity_of(self.kappa))
        objective.solves += 1
        predicted = objective.of_matrix(objective.empty - data.model.transfer(self.fields))
        self.residual, self.scale = data.data - predicted, 1.0
        if data.drift is not None:  # the background's resistivity scales all voltages
            direction = predicted - data.drift
            change = direction @ self.residual / (direction @ direction)
            self.residual, self.scale = self.residual - change * direction, 1 + change
        self.misfit = float(np.linalg.norm(self.residual)) / objective.norm
        self.variance = (self.misfit**2 + FLOOR**2) * objective.norm**2 / objective.count
        self.prior, self.prior_gradient, self.prior_hessian = self._prior()
        self.cost = objective.count * np.log(self.variance) + self.prior

    @cached_property
    def gradients(self) -> Array:
        return self.objective.data.model.cell_gradients(self.fields)

    @cached_property
    def jacobian(self) -> Array:
        """Of the prediction. For each object: its κ, then the displacements of each curve."""
        rate, columns = 4 / (2 - self.kappa) ** 2, [np.zeros((len(self.residual), 0))]
        for shape, cover in zip(self.shapes, self.covers):
            inside = np.flatnonzero(cover.shares)
            samples = self.gradients[inside] * np.sqrt(rate * cover.shares)[inside, None, None]
            samples = samples.reshape(-1, samples.shape[2])
            moving = field_sensitivity(self.gradients[cover.edge_cells]) @ (cover.slopes * rate[cover.edge_cells, None])
            columns += [self.objective.of_matrix(samples.T @ samples)[:, None], shape.kappa * self.objective.weighted(moving)]
        return self.scale * self.objective.without_drift(np.hstack(columns))

    @cached_property
    def hessian(self) -> Array:
        """Half that of the cost, by Gauss and Newton."""
        return self.jacobian.T @ self.jacobian / self.variance + self.prior_hessian / 2

    def stepped(self, damping: float) -> tuple[list[Shape], float]:
        """The objects after one step, and the fall in cost that it promises."""
        sizes = [1 + cover.slopes.shape[1] for cover in self.covers]
        starts, kappas = np.cumsum(sizes) - sizes, np.array([shape.kappa for shape in self.shapes])
        metric = np.full(sum(sizes), 1 / 0.03**2) + np.diag(self.prior_hessian) / ROUGHNESS * 30
        metric[starts] = 1 / 0.3**2
        descent = self.jacobian.T @ self.residual / self.variance - self.prior_gradient / 2
        while True:
            matrix = self.hessian + np.diag(damping * metric)
            step = np.linalg.solve(matrix, descent)
            for _ in range(2):  # a κ that would pass its bound is held there
                wanted = kappas + step[starts]
                allowed = np.sign(kappas) * np.clip(np.sign(kappas) * wanted, 0.4 * np.abs(kappas), MOST_KAPPA)
                held, target = starts[allowed != wanted], (allowed - kappas)[allowed != wanted]
                matrix[held, held] += 1e12
                descent_held = descent.copy()
                descent_held[held] += 1e12 * target
                break
            step = np.linalg.solve(matrix, descent_held)
            parts = np.split(step, starts[1:])
            moves = [np.split(part[1:], np.cumsum([len(c.modes) for c in cover.curves])[:-1]) for part, cover in zip(parts, self.covers)]
            reach = max(np.abs(move @ curve.modes).max() for own, cover in zip(moves, self.covers) for move, curve in zip(own, cover.curves))
            if reach <= LONGEST_STEP:
                break
            damping *= 3
        moved = []
        for kappa, part, own, cover in zip(kappas, parts, moves, self.covers):
            outer, *holes = (curve.moved(move) for curve, move in zip(cover.curves, own))
            size = np.clip(np.sign(kappa) * (kappa + part[0]), LEAST_KAPPA, MOST_KAPPA)
            moved.append((outer - shapely.union_all(holes) if holes else outer, float(np.sign(kappa) * size)))
        return tidied(moved, self.objective.room), float(2 * step @ descent - step @ self.hessian @ step)

    def _prior(self) -> tuple[float, Array, Array]:
        """Outlines are round unless the data say otherwise, and contrasts are alike."""
        total, gradients, blocks, starts = 0.0, [np.zeros(0)], [np.zeros((0, 0))], []
        for cover in self.covers:
            starts.append(sum(map(len, gradients)))
            gradients, blocks = [*gradients, np.zeros(1)], [*blocks, np.zeros((1, 1))]
            for value, gradient, hessian in (curve.roughness() for curve in cover.curves):
                total += ROUGHNESS * value
                gradients.append(ROUGHNESS * gradient)
                blocks.append(ROUGHNESS * hessian)
        gradient, hessian = np.concatenate(gradients), block_diag(*blocks)
        if self.shapes:
            kappas = np.array([shape.kappa for shape in self.shapes])
            logs = np.log(np.abs(kappas) / 2)
            form = ALIKE * (np.eye(len(logs)) - 1 / len(logs))
            total += logs @ form @ logs - SATURATED * logs.sum()
            gradient[starts] += (2 * form @ logs - SATURATED) / kappas
            hessian[np.ix_(starts, starts)] += (2 * form + SATURATED * np.eye(len(logs))) / np.outer(kappas, kappas)
        return total, gradient, hessian


def settled(state: State, steps: int, goal: float = np.inf) -> State:
    """Stops early once the cost no longer falls, or is plainly not going to reach `goal`."""
    damping = 1.0
    for left in range(steps - 1, -1, -1):
        if not state.shapes:
            break
        shapes, promised = state.stepped(damping)
        if promised < 0.3 or state.cost - 3 * promised > goal and left < steps - 2:
            break
        trial = State(state.objective, shapes)
        gained = (state.cost - trial.cost) / promised
        damping *= 0.25 if gained > 0.5 else 1 if gained > 0.1 else 6
        state = trial if gained > 0 else state
    return state


def _cover(shape: Shape, centroids: Array) -> _Cover:
    curves = curves_of(shape.region)
    low, high = np.reshape(shape.region.bounds, (2, 2))
    near = np.flatnonzero(((centroids > low - BLEND) & (centroids < high + BLEND)).all(axis=1))
    vertices, normals = (as_points(np.concatenate([getattr(c, name) for c in curves])) for name in ("z", "normals"))
    distances, nearest = KDTree(vertices).query(centroids[near], distance_upper_bound=0.7 * BLEND)
    shares, close = np.zeros(len(centroids)), np.isfinite(distances)
    shares[near] = shapely.contains_xy(shape.region, *centroids[near].T)
    cells, nearest = near[close], nearest[close]
    t = np.clip(0.5 + ((vertices[nearest] - centroids[cells]) * normals[nearest]).sum(axis=1) / BLEND, 0, 1)
    shares[cells] = t * t * (3 - 2 * t)
    slopes = block_diag(*(curve.modes for curve in curves)).T[nearest] * (6 * t * (1 - t) / BLEND)[:, None]
    return _Cover(curves, shares, cells, slopes)
