"""Reasons to doubt the objects of an image."""

from eitshape.inverse.observation import Observation
from eitshape.shapes.segmentation import MOST_OBJECTS, Segments

CLOSE_CALL = 1.5  # the factor within which a basin's standing is too near to its limit
BLURRED = 5e-4  # α over the largest eigenvalue


def of_segments(segments: Segments, observation: Observation, alpha: float) -> list[str]:
    reasons = [too_many(MOST_OBJECTS)] if segments.crowded else []
    if segments.closest < CLOSE_CALL:
        reasons.append(
            "One peak of the image is on the border between an object and an echo of the others, "
            "so there may be one object more or fewer. Compare with the method refined."
        )
    if alpha > BLURRED * observation.solver.eigenvalues[-1]:
        reasons.append(
            "α is so large that neighbouring objects merge, and deep ones fade. "
            "Lower the noise, by averaging more frames, and leave α to the rule 'auto'."
        )
    return reasons


def of_silence(observation: Observation, frame: int) -> list[str]:
    """V does not say how large a change could hide in its noise, unless it has none."""
    if observation.norms[frame] == 0:
        return []
    return ["V looks like noise alone, which may hide objects. Check the file, or average more frames."]


def too_many(most: int) -> str:
    return (
        f"The search stops at {most} objects, and there seem to be more. "
        "Measure fewer at a time; if there are not so many, check the setup and the reference."
    )
