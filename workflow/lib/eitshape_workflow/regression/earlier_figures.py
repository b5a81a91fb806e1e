"""Judges a user's figure by a reference that an earlier release accepted.

That holds a small picture, and from 5ea9ccb a summary too if `save_figure` wrote the figure.
"""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image, PngImagePlugin
from scipy import ndimage

from eitshape.common.arrays import Array
from eitshape_workflow.figures.embedding import embedded_drawing
from eitshape_workflow.regression.pictures import pixel_gaps, small_picture
from eitshape_workflow.regression.tables import RELATIVE

NOTE = "eitshape plotted numbers"  # the key of the summary in a PNG
SHIFT = 2  # pixels by which another font may move things
LEVELS, SHARE = 12, 0.002  # a picture differs if this share of it is off by this much, out of 255
FINE, COARSE = 2, 16  # pixels of blur; under the second, text in another font looks the same
UNMOVED = 2e-5  # relative; numbers that agree so well leave the axes as they were
PngImagePlugin.MAX_TEXT_CHUNK = PngImagePlugin.MAX_TEXT_MEMORY  # the summary of many curves is a long text


def summary_difference(found: Path, expected: Path, compares_pixels: bool) -> str | None:
    """Says how a user's figure differs from an earlier reference, as the release that accepted it would.

    Pixels count after a summary only if `compares_pixels`, as they may under the same Matplotlib.
    """
    drawing = embedded_drawing(found)
    with Image.open(expected) as stored:
        old, reference = json.loads(stored.info.get(NOTE, "null")), stored.convert("RGB")
    if drawing is not None and old is not None:
        if change := _changed_numbers(drawing.summary, old["panels"], RELATIVE, old["slack"]):
            return change
        # The axes follow the data, and would magnify a change that is within the tolerance.
        if not compares_pixels or _changed_numbers(drawing.summary, old["panels"], UNMOVED, 0):
            return None
    off = _differing_pixels(small_picture(found).resize(reference.size), reference, drawing is not None)
    return f"{off.mean():.1%} of the picture differs" if off.mean() > SHARE else None


def _changed_numbers(
    new: Sequence[Mapping[str, Any]], old: Sequence[Mapping[str, Any]], relative: float, slack: float
) -> str | None:
    """Names the panels whose data changed. Only if there are none, those whose scales changed."""
    if len(new) != len(old):
        return f"it has {len(new)} panels, and the reference has {len(old)}"
    data: list[str] = []
    scales: list[str] = []
    for number, (panel, before) in enumerate(zip(new, old), start=1):
        title = panel["title"] or f"panel {number}"
        if len(panel["series"]) != len(before["series"]):
            data.append(f"what is drawn in {title}")
            continue
        for (name, is_log, values), (_, was_log, old_values) in zip(panel["series"], before["series"]):
            if is_log != was_log or not _agree(
                np.array(values), np.array(old_values), is_log, relative, slack
            ):
                is_scale = name in ("the colour scale", "the range of the axes") or not panel["title"]
                (scales if is_scale else data).append(f"{name} in {title}")
    places = list(dict.fromkeys(data or scales))
    if not places:
        return None
    more = f", and {len(places) - 3} more" if len(places) > 3 else ""
    return f"the numbers differ for {'; '.join(places[:3])}{more}"


def _agree(new: Array, old: Array, is_log: bool, relative: float, slack: float) -> bool:
    """On a linear axis, a change counts against the largest value of its series."""
    if new.shape != old.shape:
        return False
    if is_log:
        return np.allclose(new, old, rtol=relative, atol=0, equal_nan=True)
    largest = np.abs(old[np.isfinite(old)]).max(initial=0)
    return np.allclose(new, old, rtol=0, atol=relative * largest + slack, equal_nan=True)


def _differing_pixels(found: Image.Image, expected: Image.Image, has_numbers: bool) -> Array:
    """Where the numbers vouch for the lines, fine grey detail is only text, and fonts may differ."""
    images = [np.asarray(picture, dtype=np.float32) for picture in (found, expected)]
    greys = [image.mean(axis=2, keepdims=True) for image in images]
    colours = [image - grey for image, grey in zip(images, greys)]
    grey_blur = COARSE if has_numbers else FINE
    return (_distances(colours, FINE) > LEVELS) | (_distances(greys, grey_blur) > 2 * LEVELS)


def _distances(images: Sequence[Array], blur: float) -> Array:
    first, second = (ndimage.gaussian_filter(image, (blur, blur, 0)) for image in images)
    return pixel_gaps(first, second, SHIFT)
