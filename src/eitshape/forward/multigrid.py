"""Solves the positive definite systems of meshes in space, for many loads at once.

A small system is factorised. A large one is solved by conjugate gradients, with a V-cycle of smoothed
aggregation as the preconditioner, so that the work grows only in proportion to its size.
"""

import numpy as np
import scipy  # its parts load on first use

from eitshape.common.arrays import Array, Sparse
from eitshape.common.progress import report_step
from eitshape.forward.elements import factorise

LEAF = 64  # nodes, which are not dissected further
MOST_DIRECT = 20_000  # unknowns; from about here on, multigrid is the faster
COARSEST = 2000  # unknowns, from which a level is factorised
STRENGTH = 0.02  # of the diagonal; a weaker coupling joins no aggregate, so that none spans a skull
DAMPING = 1.6  # of the ℓ¹ Jacobi smoother, which converges below 2
MOST_STEPS = 300


class Dissection:
    """A sparse factorisation in the order of nested dissection. Unknowns beyond the `points` come last."""

    def __init__(self, matrix: Sparse, points: Array) -> None:
        nodes = _nested_dissection(matrix, points, np.arange(len(points)))
        self._order = np.append(nodes, np.arange(len(points), matrix.shape[0]))
        self._factor = factorise(matrix[self._order][:, self._order], "NATURAL")

    def solve(self, loads: Array, tolerance: float = 0.0) -> Array:
        """The solution is exact, whatever the tolerance."""
        return self._factor.solve(loads[self._order])[np.argsort(self._order)]


class Multigrid:
    """PyAMG makes the levels. The cycle is our own, since PyAMG's takes one load at a time."""

    def __init__(self, matrix: Sparse, points: Array) -> None:
        from pyamg import smoothed_aggregation_solver

        # Neighbours that are near in memory make each product several times faster.
        self._order = scipy.sparse.csgraph.reverse_cuthill_mckee(matrix, symmetric_mode=True)
        self._given = matrix, points
        ordered = scipy.sparse.csr_array(matrix[self._order][:, self._order])
        ordered.indices, ordered.indptr = ordered.indices.astype(np.int32), ordered.indptr.astype(np.int32)
        levels = smoothed_aggregation_solver(
            ordered,
            strength=("symmetric", {"theta": STRENGTH}),
            smooth=("jacobi", {"weighting": "local"}),  # the default draws from NumPy's global generator
            improve_candidates=None,
            max_coarse=COARSEST,
        ).levels
        self._matrices = [scipy.sparse.csr_array(level.A) for level in levels]
        self._prolongations = [scipy.sparse.csr_array(level.P) for level in levels[:-1]]
        self._smoothers = [DAMPING / abs(level).sum(axis=1)[:, None] for level in self._matrices]
        self._coarsest = factorise(self._matrices[-1])

    def solve(self, loads: Array, tolerance: float) -> Array:
        """The `tolerance` is that of each solution's relative error in the energy norm."""
        residual = loads[self._order]
        solution, direction = np.zeros(residual.shape), self._cycle(residual)
        energies = _column_products(residual, direction)
        targets, tiny = tolerance**2 * energies, np.finfo(float).tiny
        for _ in range(MOST_STEPS):
            if (energies <= targets).all():
                return solution[np.argsort(self._order)]
            left = np.log(np.max(energies / (targets + tiny))) / np.log(tolerance**-2)
            report_step(f"solving for the fields, {np.clip(1 - left, 0, 1):.0%}")
            image = self._matrices[0] @ direction
            steps = energies / (_column_products(direction, image) + tiny)
            solution += steps * direction
            residual -= steps * image
            correction = self._cycle(residual)
            earlier, energies = energies, _column_products(residual, correction)
            direction *= energies / (earlier + tiny)
            direction += correction
        return Dissection(*self._given).solve(loads)  # very flat cells defeat the smoother

    def _cycle(self, loads: Array, level: int = 0) -> Array:
        if level == len(self._prolongations):
            return np.ascontiguousarray(self._coarsest.solve(loads))
        matrix, smoother, prolongation = (
            self._matrices[level],
            self._smoothers[level],
            self._prolongations[level],
        )
        solution = smoother * loads
        solution += prolongation @ self._cycle(prolongation.T @ (loads - matrix @ solution), level + 1)
        solution += smoother * (loads - matrix @ solution)
        return solution


def definite_solver(matrix: Sparse, points: Array, most_direct: int = MOST_DIRECT) -> Dissection | Multigrid:
    """Returns a solver for a matrix whose first unknowns lie at these points.

    It is a factorisation if there are at most `most_direct` unknowns, and multigrid if there are more.
    """
    solver = Dissection if matrix.shape[0] <= most_direct else Multigrid
    return solver(scipy.sparse.csr_array(matrix), points)


def _column_products(first: Array, second: Array) -> Array:
    return np.einsum("ij,ij->j", first, second)


def _nested_dissection(system: Sparse, points: Array, nodes: Array) -> Array:
    """A nested dissection ordering, by coordinate bisection. In 3D it fills in less than minimum degree."""
    if len(nodes) <= LEAF:
        return nodes
    own = abs(system[nodes][:, nodes])
    sides = points[nodes] > np.median(points[nodes], axis=0)
    borders = (own @ sides > 0) & ~sides
    axis = np.where(sides.any(axis=0), borders.sum(axis=0), np.inf).argmin()
    upper, border = sides[:, axis], borders[:, axis]
    halves = (_nested_dissection(system, points, nodes[half]) for half in (upper, ~upper & ~border))
    return np.concatenate([*halves, nodes[border]])
