"""Box-constrained Tikhonov regularisation, by a semismooth Newton method on the dual problem."""

from collections.abc import Sequence

import numpy as np

from eitshape.arrays import Array
from eitshape.geometry.phantom import saturation
from eitshape.inverse.observation import Observation
from eitshape.inverse.spaces import Space
from eitshape.shapes.shape import Shape

PLATEAU = 1.3  # the bound on an object's |κ|, over that of the direct solve
REACH = 0.15  # radii; how far around an object its sign holds
DOUBLING_DISTANCE = 0.025  # radii from an object, at which the penalty has doubled
ALPHA_FACTOR = 0.6  # times the α of the whole body, since far fewer cells are free
STEPS = 60  # for each α on the way down
CONTINUATION = (1e3, 1e2, 10.0, 1.0)  # times α: Newton's method needs a good start at a small α
EARLY_TOLERANCE, TOLERANCE = 1e-3, 1e-9  # relative gradients that end an early stage, and the last
TRUNCATION = 1e-4  # times α: smaller eigenvalues cannot move the solution
COARSENESS = 0.01  # radii; distances from outlines need be no better
BLOCK = 2**23  # entries of the matrix at a time, to bound the memory
SHORTEST_STEP, SLACK = 1e-6, 1e-3  # of the line search


def bounded_solution(
    observation: Observation, space: Space, frame: int, alpha: float, shapes: Sequence[Shape]
) -> tuple[Array, int]:
    """κ on each cell, and the number of Newton steps. `shapes` are the objects of the direct solve.

    Near each, κ lies between 0 and a little more than the object's own, and elsewhere it is 0. The penalty
    is mass-lumped, so that the constraints separate, and grows with the distance from the object.
    """
    solver, mesh = observation.solver, space.mesh
    values = np.zeros(len(mesh.cells))
    if not shapes:
        return values, 0
    distances = np.array([shape.distances(mesh.centroids, COARSENESS) for shape in shapes])
    free = distances.min(axis=0) < REACH
    gaps, owners = distances[:, free].min(axis=0), distances[:, free].argmin(axis=0)
    plateaus = PLATEAU * np.array([shape.kappa for shape in shapes])
    most = saturation(plateaus, mesh.dimension)
    caps = np.clip(plateaus, -most, most)[owners]
    lumped = space.cell_means(solver.penalty @ space.from_cell_values(np.ones(len(mesh.cells))))
    density = lumped[free].sum() / mesh.volumes[free].sum()
    weights = density * mesh.volumes[free] * (1 + (gaps / DOUBLING_DISTANCE) ** 2)
    seen = solver.eigenvalues > min(TRUNCATION * alpha, solver.eigenvalues[-1] / 2)
    blocks = np.array_split(np.flatnonzero(seen), 1 + seen.sum() * len(space.mass) // BLOCK)
    rows = np.vstack([space.cell_means(solver.spectral_rows(block))[:, free] for block in blocks])
    data = observation.spectrum[frame, seen]
    alpha *= ALPHA_FACTOR * observation.alpha_factor
    values[free], steps = solve_in_box(rows, data, weights, alpha, np.minimum(caps, 0), np.maximum(caps, 0))
    return values, steps


def solve_in_box(
    matrix: Array, data: Array, weights: Array, alpha: float, low: Array, high: Array
) -> tuple[Array, int]:
    """argmin ‖Aμ − d‖² + α Σ wⱼμⱼ² for low ≤ μ ≤ high, with continuation in α.

    The minimiser is μ = clip(Aᵀy/w), where the dual variable y solves αy = d − Aμ.
    """
    duals, count = np.zeros(len(data)), 0
    for stage in alpha * np.array(CONTINUATION):
        for _ in range(STEPS):
            free = duals @ matrix / weights
            gradient = matrix @ np.clip(free, low, high) + stage * duals - data
            if np.linalg.norm(gradient) <= (
                TOLERANCE if stage == alpha else EARLY_TOLERANCE
            ) * np.linalg.norm(data):
                break
            inside = (free >= low) & (free <= high)
            scaled = matrix[:, inside] / np.sqrt(weights[inside])
            step = -np.linalg.solve(scaled @ scaled.T + stage * np.eye(len(data)), gradient)
            moved, length, count = step @ matrix, 1.0, count + 1
            # The dual is convex, so halve until its slope along the step is no longer uphill.
            while length > SHORTEST_STEP:
                values = np.clip(free + length * moved / weights, low, high)
                slope = moved @ values + step @ (stage * (duals + length * step) - data)
                if slope <= -SLACK * (step @ gradient):
                    break
                length /= 2
            duals += length * step
    return np.clip(duals @ matrix / weights, low, high), count
