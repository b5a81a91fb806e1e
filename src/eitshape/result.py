"""What a reconstruction returns."""

from functools import cached_property
from typing import Any

import numpy as np

from eitshape.arrays import Array
from eitshape.geometry.domain import Domain
from eitshape.geometry.raster import PIXEL, pixel_centers
from eitshape.shapes.methods import Solution
from eitshape.shapes.problem import Body, Findings
from eitshape.shapes.shape import SIZES, Errors, Shape, labels_of
from eitshape.shapes.uncertainty import probability_of


class Result:
    """Made by `Reconstructor.reconstruct`. Lengths are in the setup's units.

    kappa: (frames, M), the mean of κ on each cell; positive is more conductive
    alpha, misfit, iterations: (frames,)
    notes, warnings: what was concluded about the data, and what is wrong with them
    verdicts, reasons: for each frame, whether its objects can be believed, and why not
    """

    def __init__(self, body: Body, solution: Solution, findings: Findings, method: str) -> None:
        self._body = body
        self._solution = solution
        self._method = method
        self.kappa = body.space.cell_means(solution.coefficients)
        self.alpha, self.misfit, self.iterations = solution.alphas, solution.misfits, solution.iterations
        self.notes, self.warnings = (
            list(dict.fromkeys(lines)) for lines in (findings.notes, findings.warnings)
        )

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_body": self._body.bare(), "_solution": self._solution.settled()}

    @property
    def points(self) -> Array:
        """(N, d)"""
        return self._body.domain.to_user(self._body.space.mesh.points)

    @property
    def cells(self) -> Array:
        """(M, d + 1)"""
        return self._body.space.mesh.cells.copy()

    @cached_property
    def labels(self) -> Array:
        """(frames, 256, 256) over the bounding square, row 0 on top: 1 resistive, 2 conductive, else 0.

        In 3D it is (frames, 64, 64, 64), indexed [z upwards, y downwards, x].
        """
        return np.array(
            [
                labels_of(self._solution.shapes(frame), self._body.domain.dimension)
                for frame in range(len(self.kappa))
            ]
        )

    @cached_property
    def objects(self) -> list[list[dict[str, Any]]]:
        """For each frame, its objects as in summary.json, largest first."""
        domain, outcomes = self._body.domain, map(self._solution.outcome, range(len(self.kappa)))
        described = ([_described(*pair, domain) for pair in zip(o.shapes, o.errors())] for o in outcomes)
        return [sorted(objects, key=lambda item: -item[SIZES[domain.dimension]]) for objects in described]

    @cached_property
    def probability(self) -> Array | None:
        """With `refined`, (frames, 2, 256, 256): per cent that a pixel is resistive, and conductive."""
        if self._method != "refined":
            return None
        inside = self._body.domain.contains(pixel_centers())
        outcomes = map(self._solution.outcome, range(len(self.kappa)))
        return np.array([probability_of(outcome.shapes, outcome.bands or (), inside) for outcome in outcomes])

    @cached_property
    def verdicts(self) -> list[str]:
        """For each frame "reliable", "doubtful" or "unusable"."""
        return [self._solution.outcome(frame).verdict for frame in range(len(self.kappa))]

    @cached_property
    def reasons(self) -> list[list[str]]:
        """For each frame, the likely causes of doubt, each with a remedy."""
        return [list(self._solution.outcome(frame).reasons) for frame in range(len(self.kappa))]


def solution_of(result: Result) -> Solution:
    """Internal: κ at its full degree and the shapes, in unit coordinates."""
    return result._solution


def frame_summaries(result: Result) -> list[dict[str, Any]]:
    """Internal: the frames of summary.json."""
    return [
        {
            "alpha": result.alpha[frame],
            "misfit": result.misfit[frame],
            "iterations": int(result.iterations[frame]),
            "verdict": result.verdicts[frame],
            "reasons": result.reasons[frame],
            "objects": objects,
        }
        for frame, objects in enumerate(result.objects)
    ]


def _described(shape: Shape, errors: Errors, domain: Domain) -> dict[str, Any]:
    def in_user_units(coordinates: Any) -> Any:
        return domain.to_user(np.array(coordinates)).round(6 - int(np.log10(domain.radius))).tolist()

    size, scale = SIZES[domain.dimension], domain.radius**domain.dimension
    described = {
        "kind": "conductive" if shape.kappa > 0 else "resistive",
        "center": in_user_units(shape.center),
        size: shape.size * scale,
        "center_error": errors.center * domain.radius,
        f"{size}_range": [area * scale for area in errors.area],
        "kappa": float(shape.kappa),
        "conductivity": shape.conductivity,
        "conductivity_bound": shape.bound,
    }
    if domain.dimension == 3:
        return described | {"tunnels": shape.holes}
    light = shape.region.simplify(PIXEL / 20)
    return described | {
        "outline": in_user_units(light.exterior.coords),
        "holes": [in_user_units(ring.coords) for ring in light.interiors],
    }
