"""Whether a list of objects persists under all the errors that a rig and a difference may have.

An image is made under the errors that its frame shows, which gives the sharpest one. But errors that are
smooth and keep reciprocity do not show, and where the data are few they make, move or hide objects. So the
objects are fitted once more, under errors of the full size. Each may change its contrast and its place:

    data = Σⱼ cⱼ S(χⱼ) + cⱼ dⱼ·∂S(χⱼ)/∂x + errors.

The list persists if each cⱼ is significant, each shift dⱼ is small and certain, no probe explains much of the
rest, and there is no place at which an object could hide.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from eitshape.common.arrays import Array
from eitshape.shapes.doubts import place_of
from eitshape.shapes.evidence import Evidence
from eitshape.shapes.selection import CRITICAL_WALD, RIDGE
from eitshape.shapes.shape import Shape
from eitshape_lab.tank.probes import UNLISTED, Match, Probes

LEAST_WALD = 9.0  # three standard deviations
MOST_SHIFT = 0.1  # radii, in the root mean square
GHOST_SHIFT = 0.3  # likewise
SIDE_LOBE = 0.35  # of an object's |κ|√size; those between two lungs have up to a third
LEAST_VISIBLE = 2.0  # standard deviations, by which the faintest object must stand out
CORE = 2.5  # spacings of the lattice; an object has all points so near to its centre, and so has a slope
LEAST_APART = 0.1  # of a probe's energy, that the objects are taken to leave; the rest would be their shapes
ERRORS = "the errors that this rig may have"
MORE_DATA = "Close any gap in the electrodes near it, or average more frames."


@dataclass(frozen=True, eq=False)
class Persistence:
    """The outcome of that fit. `wald` and `shifts` have an entry for each of the `shapes`."""

    shapes: Sequence[Shape]
    wald: Array  # of its contrast, and negative if that has lost its sign
    shifts: (
        Array  # radii: the fitted one together with its deviation, in the direction in which that is largest
    )
    probes: Probes
    energies: Array  # of the probes
    rest: Match  # of a probe beside the objects

    @cached_property
    def is_ghost(self) -> Array:
        """Which objects are taken to be false, beside one that persists.

        Such a one is neither significant nor near any one place. Or it fails a test, and is no more than a
        side lobe of the other: of the opposite kind, and far weaker.
        """
        persists = (self.wald >= LEAST_WALD) & (self.shifts <= MOST_SHIFT)
        if not persists.any():
            return persists
        strengths = np.array([shape.kappa * np.sqrt(shape.size) for shape in self.shapes])
        shares = strengths / max(strengths[persists], key=abs)
        is_lobe = ~persists & (shares < 0) & (shares > -SIDE_LOBE)
        return is_lobe | ((self.wald < LEAST_WALD) & (self.shifts > GHOST_SHIFT))

    def doubts(self, faintest: float) -> Iterator[str]:
        """Yields a reason for each failure. `faintest` is the ∫|κ| of an object that must not be missed."""
        lattice = self.probes.lattice
        for shape, wald, shift, is_ghost in zip(self.shapes, self.wald, self.shifts, self.is_ghost):
            place = place_of(shape.center, lattice.domain)
            if is_ghost:
                yield (
                    f"The picture shows something near {place} that is not listed, since {ERRORS} could make "
                    f"it. {MORE_DATA}"
                )
            elif wald < LEAST_WALD:
                yield f"The object near {place} may be false, since {ERRORS} could make it. {MORE_DATA}"
            elif shift > MOST_SHIFT:
                distance = shift * lattice.domain.radius
                yield f"The object near {place} could be moved by {distance:.2g} by {ERRORS}. {MORE_DATA}"
        if self.rest.wald > CRITICAL_WALD and self.rest.integral > UNLISTED * faintest:
            yield (
                f"The listed objects do not explain a change near {place_of(self.rest.place, lattice.domain)}"
                f". There may be another object, or one of them may be two. {MORE_DATA}"
            )

    def could_hide(self, faintest: float) -> bool:
        return faintest * self.probes.weakest(self.energies)[0] < LEAST_VISIBLE


@dataclass(frozen=True, eq=False)
class Trial:
    """A frame under its full errors."""

    evidence: Evidence
    probes: Probes  # in the coordinates of the evidence
    # Gives the map from the evidence's data to some whose full errors have the variance 1: a matrix, or its
    # diagonal. A frame without objects has no need of it.
    make_whitening: Callable[[], Array]

    def persistence_of(self, shapes: Sequence[Shape]) -> Persistence:
        """Fits these objects to the data."""
        evidence, probes, whitening = self.evidence, self.probes, self.make_whitening()
        dimension = evidence.lattice.domain.dimension
        moments = np.array([_moment_responses(shape, evidence) for shape in shapes])
        design = _times(moments.reshape(-1, len(evidence.data)), whitening.T)
        data = _times(evidence.data, whitening.T)
        gram = design @ design.T
        gram.flat[:: len(gram) + 1] += RIDGE * gram.max(initial=0)
        covariance = np.linalg.inv(gram)
        coefficients = covariance @ (design @ data)

        firsts = (1 + dimension) * np.arange(len(shapes))
        wald = coefficients[firsts] * np.abs(coefficients[firsts]) / covariance[firsts, firsts]
        # A shift is taken relative to the contrast of the object in its place, which is the better known.
        contrasts = np.linalg.solve(gram[np.ix_(firsts, firsts)], design[firsts] @ data)
        slopes = firsts[:, None] + np.arange(1, 1 + dimension)
        variances = np.linalg.eigvalsh(covariance[slopes[:, :, None], slopes[:, None, :]])[:, -1]
        shifts = np.sqrt((coefficients[slopes] ** 2).sum(axis=1) + variances) / np.abs(contrasts)

        energies = probes.energies_under(whitening)
        products = _times(np.vstack([data - coefficients @ design, design]), whitening) @ probes.responses
        with_rest, with_objects = products[0], products[1:]
        shared = np.einsum("ip,ip->p", with_objects, covariance @ with_objects)
        apart = np.maximum(energies - shared, LEAST_APART * energies)
        return Persistence(shapes, wald, shifts, probes, energies, probes.best_match(with_rest, apart))


def _moment_responses(shape: Shape, evidence: Evidence) -> Array:
    """Returns the data of an object with the contrast ±1, and their derivative by each of its coordinates."""
    lattice = evidence.lattice
    offsets = lattice.points - shape.center
    is_inside = shape.covers(lattice.points)
    is_inside |= np.einsum("pd,pd->p", offsets, offsets) < (CORE * lattice.spacing) ** 2
    offsets = offsets[is_inside] - offsets[is_inside].mean(axis=0)
    # A κ with this slope has the centroid of a constant one that is moved by 1.
    slopes = np.linalg.solve(offsets.T @ offsets / len(offsets) + RIDGE * np.eye(offsets.shape[1]), offsets.T)
    fields = np.sign(shape.kappa) * np.vstack([np.ones(len(offsets)), slopes])
    return evidence.whitened(fields @ evidence.responses[is_inside])


def _times(rows: Array, matrix: Array) -> Array:
    """Multiplies by a matrix, which may be given as its diagonal."""
    return rows * matrix if matrix.ndim == 1 else rows @ matrix
