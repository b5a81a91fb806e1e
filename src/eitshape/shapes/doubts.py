"""Reasons to doubt the objects of an image. Each names a likely cause and a remedy."""

from collections.abc import Sequence

import numpy as np

from eitshape.common.arrays import Array
from eitshape.geometry.domain import Domain
from eitshape.shapes.candidates import FAINTEST, MOST_OBJECTS, Candidate
from eitshape.shapes.evidence import Evidence
from eitshape.shapes.lattice import Lattice
from eitshape.shapes.outcome import Outcome
from eitshape.shapes.selection import Selection
from eitshape.shapes.shape import Shape

CLOSE_CALL = 1.3  # the factor within which a candidate's margin is too near to 1
NARROW_NECK = 0.85  # of the lower peak; the image of one long object dips less
UNEXPLAINED = {True: 0.35, False: 0.6}  # of the data, beyond their noise, under an exact and an inexact model
# ∫κ over that of the mean object, with an object of its sign and without. Side lobes have less.
UNLISTED = {True: 0.2, False: 1.0}
NOISE_MARGIN = 2.0  # times the noise's expected energy, which is only an estimate
IMPOSSIBLE = 2.5  # times the saturation; linearising inflates κ by less
TWIN_CORRELATION = 0.95  # of the weighted data of two points
FEWEST_CELLS = {2: 4, 3: 12}  # of an object, for two of them to lie across it
WIDEST_SPREAD = 0.25  # radii²; where a point is spread over more, no usual object can be placed
NO_DATA = (
    "This κ came without data, so nothing bears it out. Give its method to `reconstruct` to get a verdict."
)
TOO_LARGE = "The change is larger than any conductivity would make it. Check the units of the data."
LESS_NOISE = "Average more frames, or use a larger current."


def of_selection(
    candidates: Sequence[Candidate], selection: Selection, evidence: Evidence, crowded: bool
) -> list[str]:
    """An image is `crowded` if it has more basins than are searched."""
    reasons = []
    if crowded and len(selection.kept) > MOST_OBJECTS / 2:
        reasons.append(
            f"The search stops at {MOST_OBJECTS} objects, and there seem to be more. "
            "Measure fewer at a time; if there are not so many, check the data."
        )
    for number, margin in selection.margins.items():
        place = place_of(candidates[number].summit, evidence.lattice.domain)
        if 1 <= margin < CLOSE_CALL:
            reasons.append(
                f"The object near {place} is faint, and may be noise or an echo of another. {LESS_NOISE}"
            )
        elif margin >= 1 and candidates[number].neck < NARROW_NECK and evidence.priors.groups is None:
            reasons.append(f"The object near {place} has a narrow neck, and may be two. {LESS_NOISE}")
        elif 1 / CLOSE_CALL < margin < 1:
            reasons.append(f"There may be another, faint object near {place}. {LESS_NOISE}")
    return reasons


def of_fit(evidence: Evidence, residual: Array) -> list[str]:
    """A result must explain the change, unless there is none beyond the noise."""
    data, noise = evidence.emphasis * evidence.data, np.mean(evidence.emphasis**2) * len(residual)
    excess = residual @ residual - NOISE_MARGIN * noise
    if excess <= UNEXPLAINED[evidence.priors.exact_model] ** 2 * (data @ data):
        return []
    return [
        "The result leaves much of the change unexplained, so objects may be missing or wrong. "
        "Look at the picture, and check the order and the units of the data."
    ]


def of_unlisted(
    image: Array, objects: Sequence[Candidate], resolution: float, evidence: Evidence
) -> list[str]:
    """Finds a change that the image shows away from the blur of every object.

    A deep object is spread thin, so it is judged by its ∫κ and not by its peak.
    """
    lattice = evidence.lattice
    listed = np.zeros(len(image), bool)
    listed[np.concatenate([item.core for item in objects])] = True
    shown = np.abs(image) > FAINTEST * np.abs(image).max()
    near = lattice.within(listed, resolution / 2)
    apart, of_objects = np.where(shown & ~near, image, 0), np.abs(image[near]).sum()
    reasons = []
    for sign in (1, -1):
        rest = np.maximum(sign * apart, 0)
        has_kin = any(item.sign == sign for item in objects)
        least = UNLISTED[has_kin] * of_objects / len(objects)
        if rest.sum() > least and (part := lattice.heaviest_part(rest)).sum() > least:
            place = place_of(part @ lattice.points / part.sum(), lattice.domain)
            reasons.append(
                f"The picture shows a change near {place} that is not listed, and may be another object. "
                f"Look at the picture. {LESS_NOISE}"
            )
    return reasons


def of_coverage(evidence: Evidence, eigenvalues: Array, blames_arc: bool) -> list[str]:
    """Finds a part of the body that an arc, or else the currents, leave unseen.

    The diagonal of the resolution operator is one over the area of the point spread function.
    """
    lattice, passed = evidence.lattice, evidence.signal_to_noise / (1 + evidence.signal_to_noise)
    resolution = evidence.responses**2 @ (passed / eigenvalues) / lattice.volume**2
    unseen = resolution < 1 / WIDEST_SPREAD
    if not unseen.any():
        return []
    place = place_of(lattice.points[resolution.argmin()], lattice.domain)
    cause = "From this arc" if blames_arc else "With these currents"
    remedy = "Use a longer arc." if blames_arc else "Use more currents, or some that reach it."
    return [
        f"{cause} the data cannot see {max(unseen.mean(), 0.01):.0%} of the body, the part "
        f"near {place}. Objects there may be missed or misplaced. {remedy}"
    ]


def of_twins(outcome: Outcome, evidence: Evidence) -> list[str]:
    """Finds a place beyond an object's resolution that gives the same data, as a mirror image may."""
    lattice, weights = evidence.lattice, evidence.weights(1.0)
    for shape, errors in zip(outcome.shapes, outcome.errors):
        distances = np.linalg.norm(lattice.points - shape.center, axis=1)
        is_apart = distances > (errors.resolution or np.inf)
        if not is_apart.any():
            continue
        own, others = (evidence.responses[rows] * weights for rows in (distances.argmin(), is_apart))
        correlations = others @ own / (np.linalg.norm(others, axis=1) * np.linalg.norm(own))
        if correlations.max() > TWIN_CORRELATION:
            places = shape.center, lattice.points[is_apart][correlations.argmax()]
            first, second = (place_of(place, lattice.domain) for place in places)
            return [
                f"These currents cannot tell an object near {first} from one near {second}. "
                "If they are all symmetric about one line, as cosines are, add some that are not."
            ]
    return []


def of_mesh(shape: Shape, lattice: Lattice) -> list[str]:
    """Finds where a user's mesh cannot show an object: its cells are too large, or the window ends."""
    mesh, domain, reasons = lattice.mesh, lattice.domain, []
    if not mesh.is_irregular:
        return []
    place = place_of(shape.center, domain)
    cell = np.linalg.norm(mesh.centroids - shape.center, axis=1).argmin()
    if shape.size < FEWEST_CELLS[mesh.dimension] * mesh.volumes[cell]:
        reasons.append(
            f"The object near {place} covers only a few cells of the mesh, so its place and size, the "
            "picture and the misfit are rough. Refine the mesh with a smaller h."
        )
    if domain.window is not None:
        points = shape.region.points if mesh.dimension == 3 else np.array(shape.region.exterior.coords)
        gaps = domain.window - [-points.min(axis=0), points.max(axis=0)]
        goes_on = np.abs(domain.bounds) > domain.window + lattice.spacing
        if (gaps[goes_on] < lattice.spacing).any():
            reasons.append(
                f"The object near {place} reaches the end of the part that is imaged, and may lie beyond it. "
                "Place electrodes nearer to it, or over a wider area."
            )
    return reasons


def of_contrast(relative: float, evidence: Evidence) -> list[str]:
    """For an object's |κ| over its saturation."""
    if relative <= IMPOSSIBLE or not evidence.priors.known_scale:
        return []
    return [TOO_LARGE]


def other_sign(candidate: Candidate, evidence: Evidence) -> str:
    kind = "conductive" if candidate.sign > 0 else "resistive"
    return (
        f"The data show a {kind} object near {place_of(candidate.summit, evidence.lattice.domain)}, "
        "which the stated sign leaves out. Leave the sign open, or check that of the data."
    )


def too_small(candidate: Candidate, evidence: Evidence) -> str:
    return (
        f"The data show an object near {place_of(candidate.summit, evidence.lattice.domain)} that is too "
        "small to outline, so it is not listed. Look at the picture."
    )


def place_of(point: Array, domain: Domain) -> str:
    digits = 2 - int(np.floor(np.log10(domain.radius)))
    return f"({', '.join(f'{value + 0:.12g}' for value in domain.to_user(point).round(digits))})"
