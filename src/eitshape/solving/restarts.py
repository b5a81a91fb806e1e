"""The methods that start from the objects of a first image: `bounded` and `refined`."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from eitshape.common.arrays import Array
from eitshape.common.messages import Messages
from eitshape.geometry.mesh import Mesh
from eitshape.geometry.phantom import saturation
from eitshape.geometry.raster import PIXEL
from eitshape.inverse.bounded import bounded_image
from eitshape.inverse.images import Images, images_of
from eitshape.shapes.outcome import Outcome
from eitshape.shapes.refinement.outcome import refined_outcome
from eitshape.shapes.refinement.search import refine
from eitshape.shapes.shape import Shape, cell_values
from eitshape.solving.body import Body
from eitshape.solving.problem import Data
from eitshape.solving.settings import Settings

PLATEAU = 1.3  # the bound on an object's |κ|, over that of the direct solve
REACH = 0.15  # radii; how far around an object its sign holds
DOUBLING_DISTANCE = 0.025  # radii from an object, at which the penalty has doubled
ALPHA_FACTOR = 0.6  # times the α of the whole body, since far fewer cells are free


def bounded(
    body: Body, data: Data, start: Images, settings: Settings, messages: Messages
) -> tuple[Images, list[Outcome]]:
    """Minimises the same functional under box constraints, which the first objects set."""
    space, observation = body.space, data.observation
    first = data.find_objects(start, settings)
    values = np.zeros((len(start), len(space.mesh.cells)))
    steps = np.zeros(len(start), int)
    for row, outcome in enumerate(first):
        if outcome.shapes:
            alpha = start.alphas[row] * ALPHA_FACTOR * observation.alpha_factor
            caps, growth = _bounds(outcome.shapes, space.mesh)
            values[row], steps[row] = bounded_image(observation, space, row, alpha, caps, growth)
    images = images_of(space.from_cell_values(values), observation, start.alphas, steps, sharp=True)
    return images, list(map(_with_first_count, data.find_objects(images, settings), first))


def _bounds(shapes: Sequence[Shape], mesh: Mesh) -> tuple[Array, Array]:
    """The cap on κ in each cell, and the factor on its penalty, which grows away from the nearest object."""
    distances = np.array([shape.distances(mesh.centroids, PIXEL) for shape in shapes])
    gaps, nearest = distances.min(axis=0), distances.argmin(axis=0)
    plateaus = PLATEAU * np.array([shape.kappa for shape in shapes])
    most = saturation(plateaus, mesh.dimension)
    caps = np.where(gaps < REACH, np.clip(plateaus, -most, most)[nearest], 0)
    return caps, 1 + (gaps / DOUBLING_DISTANCE) ** 2


def _with_first_count(found: Outcome, first: Outcome) -> Outcome:
    """The bounds come from the first objects, so they can sharpen these, but not count them anew."""
    return replace(found, reasons=first.reasons) if len(found.shapes) == len(first.shapes) > 0 else first


def refined(
    body: Body, data: Data, start: Images, settings: Settings, messages: Messages
) -> tuple[Images, list[Outcome]]:
    """Optimises the shapes of the first objects, with the nonlinear forward model."""
    space = body.space
    outcomes = data.find_objects(start, settings)
    values = np.zeros((len(start), len(space.mesh.cells)))
    misfits, steps = start.misfits.copy(), np.zeros(len(start), int)
    for row, first in enumerate(outcomes):
        if not first.shapes:
            continue
        fit = refine(first.shapes, data.nonlinear(row), body.domain, settings.sign, settings.progress)
        misfits[row], steps[row] = fit.state.misfit, fit.state.objective.solves
        outcomes[row] = refined_outcome(fit, first, data.checks[row].reasons)
        values[row] = cell_values(outcomes[row].shapes, space.mesh)
        messages.notes.append(
            f"Refining took the nonlinear misfit from {fit.first_misfit:.2%} to {misfits[row]:.2%}."
        )
    return Images(space.from_cell_values(values), start.alphas, misfits, steps, sharp=True), outcomes
