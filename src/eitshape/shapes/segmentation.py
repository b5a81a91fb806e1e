"""From an image κ to objects. This one search serves every kind of data and every method."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import islice

import numpy as np

from eitshape.common.arrays import Array
from eitshape.shapes import doubts
from eitshape.shapes.candidates import HALF, LEVELS, MERGE, MOST_OBJECTS, Candidate, candidates_in
from eitshape.shapes.evidence import Evidence
from eitshape.shapes.lattice import Lattice
from eitshape.shapes.levels import level_posteriors
from eitshape.shapes.outcome import Outcome
from eitshape.shapes.ranges import FittedObject, errors_of
from eitshape.shapes.resolution import resolution_at
from eitshape.shapes.selection import SHAPE_ERROR, plausible, regression, selected, side_lobes
from eitshape.shapes.shape import Errors, Shape, shape_of

SEARCHES_AT_ONCE = 25  # which bounds the memory that their candidates hold
CENTER_BY_WIDTH = 0.1  # the error of a centre, where there are no data to tell it


def find_objects(image: Array, evidence: Evidence, sign: int, sharp: bool, smoothing: float = 1.0) -> Outcome:
    """Finds the objects in an image on the lattice, and tests them against the data.

    A `sharp` image has edges; any other is as blurred as a linear solve leaves it.
    `smoothing` is the image's α over that of the evidence.
    """
    [outcome] = run_searches([Search(image, image @ evidence.responses, evidence, sign, sharp, smoothing)])
    return outcome


@dataclass(eq=False, repr=False)
class Search:
    """The state of the search in one `image` on the lattice. `response` is the data that the image predicts.

    Each step builds on what the earlier ones have found. `run_searches` calls the steps in order.
    """

    image: Array
    response: Array
    evidence: Evidence
    sign: int
    sharp: bool
    smoothing: float

    _candidates: list[Candidate] = field(init=False)
    _is_crowded: bool = field(init=False)  # whether the image has more basins than are searched
    _objects: list[Candidate] = field(init=False, default_factory=list)
    _reasons: list[str] = field(init=False, default_factory=list)
    _residual: Array = field(init=False)  # of the data
    # These have an entry for each object.
    _wald: Array = field(init=False)
    _posteriors: Array = field(init=False)  # of its level
    _integrals: Array = field(init=False)  # of |κ|
    _resolutions: list[float] = field(init=False)

    def find_candidates(self) -> None:
        """Takes the basins of the image as candidates, except obvious side lobes."""
        found = candidates_in(self.image, self.evidence, MERGE[self.sharp]) if self.image.any() else []
        self._is_crowded = len(found) > MOST_OBJECTS
        self._candidates = plausible(found, self.evidence) if found else []

    def select_objects(self) -> None:
        """Keeps the candidates that the data bear out."""
        if candidates := self._candidates:
            selection = selected(candidates, self.evidence, self._shape_error)
            self._reasons += doubts.of_selection(candidates, selection, self.evidence, self._is_crowded)
            self._objects = [candidates[place] for place in selection.kept[:MOST_OBJECTS]]
            self._wald = selection.wald

    def fit_objects(self) -> None:
        """Finds the level at which each object ends, its ∫|κ|, and what is left of the data."""
        evidence = self.evidence
        if not self._objects:
            self._residual = evidence.emphasis * evidence.data
            return
        weights = evidence.weights(self._shape_error)
        self._posteriors = level_posteriors(self._objects, evidence, weights, self.sharp)
        cuts = list(zip(self._objects, map(_mean_level, self._posteriors)))
        responses = np.array([item.responses[level] for item, level in cuts])
        contrasts = np.abs(regression(responses * weights, evidence.data * weights)[0])
        self._integrals = contrasts * [item.sizes[level] for item, level in cuts]
        self._residual = _larger_residual(evidence.whitened(self.response), responses, evidence)

    def check_objects(self) -> None:
        """Asks whether the objects explain the data, and whether the image shows more beyond their blur."""
        evidence, objects = self.evidence, self._objects
        self._reasons += doubts.of_fit(evidence, self._residual)
        self._resolutions = [
            resolution_at(item.middle, evidence, self.sharp, self.smoothing) for item in objects
        ]
        if objects:
            self._reasons += doubts.of_unlisted(self.image, objects, max(self._resolutions), evidence)

    def outline_objects(self) -> Outcome:
        """Returns the outlines with their errors, and all reasons to doubt them."""
        evidence, reasons, shapes, errors = self.evidence, list(self._reasons), [], []
        for place, item in enumerate(self._objects):
            posterior = self._posteriors[place]
            if item.sign * self.sign < 0:
                reasons.append(doubts.other_sign(item, evidence))
            elif shape := _outlined(item, posterior, self._integrals[place], evidence):
                shapes.append(shape)
                wald, resolution = self._wald[place], self._resolutions[place]
                fitted = FittedObject(
                    shape, item, posterior, self._integrals[place], wald, resolution, len(self._objects) - 1
                )
                errors.append(errors_of(fitted, evidence, self.sharp))
                reasons += doubts.of_mesh(shape, evidence.lattice)
                reasons += doubts.of_contrast(abs(shape.kappa) / item.contrast_limit, evidence)
            else:
                reasons.append(doubts.too_small(item, evidence))
        return Outcome(shapes, list(dict.fromkeys(reasons)), errors)

    @property
    def _shape_error(self) -> float:
        return SHAPE_ERROR if self.sharp else 1.0


def run_searches(searches: Iterable[Search]) -> list[Outcome]:
    """Runs searches to their ends.

    Each step runs for a whole group before the next begins, so that its code stays in the processor's cache.
    """
    outcomes: list[Outcome] = []
    waiting = iter(searches)
    steps = Search.find_candidates, Search.select_objects, Search.fit_objects, Search.check_objects
    while group := list(islice(waiting, SEARCHES_AT_ONCE)):
        for step in steps:
            for search in group:
                step(search)
        outcomes += map(Search.outline_objects, group)
    return outcomes


def _mean_level(posterior: Array) -> int:
    return round(float(posterior @ np.arange(len(LEVELS))))


def _larger_residual(of_image: Array, responses: Array, evidence: Evidence) -> Array:
    """Both the objects and the image must explain the data. A method's κ may have any scale."""
    of_image, responses, data = (evidence.emphasis * rows for rows in (of_image, responses, evidence.data))
    of_objects = regression(responses, data)[0] @ responses
    [scale] = regression(of_image[None], data)[0]
    return max(data - of_objects, data - scale * of_image, key=np.linalg.norm)


def half_peak_objects(kappa: Array, lattice: Lattice) -> Outcome:
    """For a κ without data: each basin that is no side lobe, cut at half its peak."""
    evidence = Evidence(
        lattice, np.zeros((len(lattice.points), 0)), np.zeros((0, 0)), np.zeros(0), np.zeros(0)
    )
    image = lattice.sample(kappa)
    found = candidates_in(image, evidence, MERGE[False])[:MOST_OBJECTS] if image.any() else []
    strengths = np.array([abs(item.peak) * np.sqrt(item.sizes[HALF]) for item in found])
    shapes, errors = [], []
    for item, strength, lobes in zip(found, strengths, side_lobes(found) if found else ()):
        if strength >= (lobes * strengths).max() and (region := lattice.region(item.heights, LEVELS[HALF])):
            shapes.append(shape := shape_of(region, float(image[item.core].mean())))
            width = shape.size ** (1 / lattice.domain.dimension)
            low, high = item.sizes[[HALF + 3, HALF - 3]] * shape.size / item.sizes[HALF]
            errors.append(Errors(CENTER_BY_WIDTH * width, (float(low), float(high))))
    return Outcome(shapes, [doubts.NO_DATA], errors)


def _outlined(candidate: Candidate, posterior: Array, integral: float, evidence: Evidence) -> Shape | None:
    """Returns the level set whose size is the posterior's geometric mean.

    If that set is too small to be a region, the level is lowered until it is one. None if no level gives one.
    """
    logs = np.log(candidate.sizes)
    level = np.interp(-posterior @ logs, -logs, LEVELS)
    lower_levels = LEVELS[level > LEVELS]
    for tried in (level, *reversed(lower_levels)):
        if region := evidence.lattice.region(candidate.heights, tried):
            size = np.exp(np.interp(tried, LEVELS, logs))
            return shape_of(region, float(candidate.sign * integral / size))
    return None
