"""The same functional with bounds on κ, by Newton's method on its dual. No forward solve is needed."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from eitshape.arrays import Array
from eitshape.geometry.mesh import Mesh
from eitshape.inverse.observation import Observation
from eitshape.inverse.spaces import Space
from eitshape.shapes.shape import Shape

SATURATION = 2.0  # the |κ| of a perfect conductor or insulator
PLATEAU = 1.3  # the bound on an object's |κ|, over its mean weighted by itself
REACH = 0.15  # radii; how far around an object its sign holds
LEASH = 0.025  # radii from an object, at which the penalty has doubled
STEPS = 60  # for each α on the way down
STAGES = (1e3, 1e2, 10.0, 1.0)  # times α: Newton's method needs a good start at a small α
ROUGH, EXACT = 1e-3, 1e-9  # relative gradients that end an early stage, and the last
UNSEEN = 1e-4  # times α: smaller eigenvalues cannot move the solution
COARSENESS = 0.01  # radii; distances from outlines need be no better
SHORTEST_STEP, SLACK = 1e-6, 1e-3  # of the line search


@dataclass(frozen=True, eq=False)
class BoxProblem:
    """One frame, with the penalty lumped, so that each cell is bounded by itself."""

    mesh: Mesh
    rows: Array
    data: Array
    masses: Array
    alpha: float
    distances: Array  # (objects, cells), from the objects of the direct solve
    kappas: Array  # of those objects

    @classmethod
    def of(
        cls, observation: Observation, space: Space, frame: int, alpha: float, shapes: Sequence[Shape]
    ) -> "BoxProblem":
        solver, mesh = observation.solver, space.mesh
        seen = solver.eigenvalues > min(UNSEEN * alpha, solver.eigenvalues[-1] / 2)
        masses = space.cell_means(solver.penalty @ space.from_cell_values(np.ones(len(mesh.cells))))
        rows = space.cell_means(solver.spectral_rows(seen))
        regions = np.array([shape.region.simplify(COARSENESS) for shape in shapes], dtype=object)
        distances = shapely.distance(regions[:, None], shapely.points(mesh.centroids))
        kappas = np.array([shape.kappa for shape in shapes])
        return cls(mesh, rows, observation.spectrum[frame, seen], masses, alpha, distances, kappas)

    def flattened(self, sign: int) -> tuple[Array, int]:
        """Cell values, and the number of steps."""
        system, kinds = (self.rows, self.data, self.masses, self.alpha), np.sign(self.kappas)
        # Where the objects are of both kinds, a cell takes the sign of those near it, or stays open.
        near = self.distances < (REACH if len(set(kinds)) > 1 else np.inf)
        signs = sign or near[kinds > 0].any(axis=0).astype(int) - near[kinds < 0].any(axis=0)
        low, high = -1.0 * np.less_equal(signs, 0), 1.0 * np.greater_equal(signs, 0)
        values, steps = solve_in_box(*system, SATURATION * low, SATURATION * high)
        if len(kinds) == 0:
            return values, steps
        # An object of one conductivity is flat on top. A second solve cuts each one's overshoot off.
        owners, heights = self.distances.argmin(axis=0), np.abs(values)
        totals = np.bincount(owners, heights * self.mesh.volumes)
        usual = np.bincount(owners, heights**2 * self.mesh.volumes) / (totals + 1e-300)
        caps = np.minimum(PLATEAU * usual[owners], SATURATION)
        values, more = solve_in_box(*system, caps * low, caps * high)
        return values, steps + more

    def confined(self) -> tuple[Array, int]:
        """Electrodes blur an object more than bounds can mend, so κ is also kept near the objects."""
        values = np.zeros(len(self.masses))
        if len(self.kappas) == 0:
            return values, 0
        free = self.distances.min(axis=0) < REACH
        gaps, owners = self.distances[:, free].min(axis=0), self.distances[:, free].argmin(axis=0)
        caps = np.clip(PLATEAU * self.kappas, -SATURATION, SATURATION)[owners]
        volumes = self.mesh.volumes[free]
        masses = volumes * self.masses[free].sum() / volumes.sum() * (1 + (gaps / LEASH) ** 2)
        system = self.rows[:, free], self.data, masses, self.alpha
        values[free], steps = solve_in_box(*system, np.minimum(caps, 0), np.maximum(caps, 0))
        return values, steps


def solve_in_box(
    matrix: Array, data: Array, masses: Array, alpha: float, low: Array, high: Array
) -> tuple[Array, int]:
    """argmin ‖Aμ − d‖² + α Σ mμ² for low ≤ μ ≤ high. The minimiser is μ = clip(Aᵀy/m) with αy = d − Aμ."""
    duals, count = np.zeros(len(data)), 0
    for stage in alpha * np.array(STAGES):
        for _ in range(STEPS):
            free = duals @ matrix / masses
            gradient = matrix @ np.clip(free, low, high) + stage * duals - data
            if np.linalg.norm(gradient) <= (EXACT if stage == alpha else ROUGH) * np.linalg.norm(data):
                break
            inside = (free >= low) & (free <= high)
            scaled = matrix[:, inside] / np.sqrt(masses[inside])
            step = -np.linalg.solve(scaled @ scaled.T + stage * np.eye(len(data)), gradient)
            moved, length, count = step @ matrix, 1.0, count + 1
            # The dual is convex, so halve until its slope along the step is no longer uphill.
            while length > SHORTEST_STEP:
                values = np.clip(free + length * moved / masses, low, high)
                slope = moved @ values + step @ (stage * (duals + length * step) - data)
                if slope <= -SLACK * (step @ gradient):
                    break
                length /= 2
            duals += length * step
    return np.clip(duals @ matrix / masses, low, high), count
