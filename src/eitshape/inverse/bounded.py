"""Box-constrained Tikhonov regularisation, by a semismooth Newton method on the dual problem."""

import numpy as np

from eitshape.common.arrays import Array
from eitshape.inverse.observation import Observation
from eitshape.inverse.spaces import Space

STEPS = 60  # for each α on the way down
CONTINUATION = (1e3, 1e2, 10.0, 1.0)  # times α: Newton's method needs a good start at a small α
EARLY_TOLERANCE, TOLERANCE = 1e-3, 1e-9  # relative gradients that end an early stage, and the last
TRUNCATION = 1e-4  # times α: smaller eigenvalues cannot move the solution
BLOCK = 2**23  # entries of the matrix at a time, to bound the memory
SHORTEST_STEP, SLACK = 1e-6, 1e-3  # of the line search


def bounded_image(
    observation: Observation, space: Space, row: int, alpha: float, caps: Array, growth: Array
) -> tuple[Array, int]:
    """κ on each cell for one frame, and the number of Newton steps.

    On each cell κ lies between 0 and the cell's cap, which may be negative. The penalty is mass-lumped, so
    that the constraints separate, and is multiplied by the cell's `growth`.
    """
    solver, mesh = observation.solver, space.mesh
    free = caps != 0
    lumped = space.cell_means(solver.penalty @ space.from_cell_values(np.ones(len(mesh.cells))))
    density = lumped[free].sum() / mesh.volumes[free].sum()
    weights = density * mesh.volumes[free] * growth[free]
    seen = solver.eigenvalues > min(TRUNCATION * alpha, solver.eigenvalues[-1] / 2)
    blocks = np.array_split(np.flatnonzero(seen), 1 + seen.sum() * len(space.mass) // BLOCK)
    matrix = np.vstack([space.cell_means(solver.spectral_rows(block))[:, free] for block in blocks])
    low, high = np.minimum(caps[free], 0), np.maximum(caps[free], 0)
    values = np.zeros(len(mesh.cells))
    values[free], steps = solve_in_box(matrix, observation.spectrum[row, seen], weights, alpha, low, high)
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
