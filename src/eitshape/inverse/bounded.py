"""The same functional with bounds on κ, by Newton's method on its dual. No forward solve is needed."""

from collections.abc import Sequence

import numpy as np
import shapely

from eitshape.arrays import Array
from eitshape.inverse.problem import Observation
from eitshape.inverse.shapes import Shape
from eitshape.inverse.spaces import Space

SATURATION = 2.0
REACH = 0.15  # radii
STEPS = 60  # for each α on the way down


def sign_map(shapes: Sequence[Shape], points: Array) -> Array | int:
    """The objects' sign if they agree, and else that of those nearby. 0 leaves both signs open."""
    signs = np.sign([shape.kappa for shape in shapes])
    if len(set(signs)) < 2:
        return int(signs.sum() and signs[0])
    regions = np.array([shape.region.simplify(0.01) for shape in shapes])
    near = shapely.dwithin(regions[:, None], shapely.points(points), REACH)
    return near[signs > 0].any(axis=0).astype(int) - near[signs < 0].any(axis=0)


def bounded_solution(observation: Observation, space: Space, frame: int, alpha: float, signs: Array | int, cap: float = SATURATION) -> tuple[Array, int]:
    """Cell values, and the number of steps. The penalty is lumped, so that each cell is bounded by itself."""
    solver = observation.solver
    seen = solver.eigenvalues > min(1e-4 * alpha, solver.eigenvalues[-1] / 2)
    matrix = space.cell_means(solver.spectral_rows(seen))
    masses = space.cell_means(solver.penalty @ space.from_cell_values(np.ones(len(space.mesh.cells))))
    bounds = np.where(np.greater(signs, 0), 0, -cap), np.where(np.less(signs, 0), 0, cap)
    return solve_in_box(matrix, observation.spectrum[frame, seen], masses, alpha, *bounds)


def solve_in_box(matrix: Array, data: Array, masses: Array, alpha: float, low: Array, high: Array) -> tuple[Array, int]:
    """argmin ‖Aμ − d‖² + α Σ mμ² for low ≤ μ ≤ high. The minimiser is μ = clip(Aᵀy/m) with αy = d − Aμ."""
    duals, count = np.zeros(len(data)), 0
    for stage in alpha * np.array([1e3, 1e2, 10, 1]):
        for _ in range(STEPS):
            free = duals @ matrix / masses
            gradient = matrix @ np.clip(free, low, high) + stage * duals - data
            if np.linalg.norm(gradient) <= (1e-9 if stage == alpha else 1e-3) * np.linalg.norm(data):
                break
            inside = (free >= low) & (free <= high)
            scaled = matrix[:, inside] / np.sqrt(masses[inside])
            step = -np.linalg.solve(scaled @ scaled.T + stage * np.eye(len(data)), gradient)
            moved, length, count = step @ matrix, 1.0, count + 1
            # The dual is convex, so halve until its slope along the step is no longer uphill.
            while length > 1e-6:
                values = np.clip(free + length * moved / masses, low, high)
                if moved @ values + step @ (stage * (duals + length * step) - data) <= -1e-3 * (step @ gradient):
                    break
                length /= 2
            duals += length * step
    return np.clip(duals @ matrix / masses, low, high), count
