"""Says how a figure differs from its reference: by the numbers that it plots, and then by its pixels."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image, PngImagePlugin
from scipy import ndimage

from eitshape.arrays import Array
from eitshape.io.atomic import atomic_file
from eitshape_workflow.figures.saving import NOTE
from eitshape_workflow.regression.tables import RELATIVE

WIDTH = 900  # pixels of a stored figure
SLACK = 2  # pixels by which another font may move things
LEVELS, SHARE = 12, 0.002  # a picture differs if this share of it is off by this much, out of 255
FINE, COARSE = 2, 16  # pixels of blur; under the second, text in another font looks the same
UNMOVED = 2e-5  # relative; numbers that agree so well leave the axes as they were


def store_picture(source: Path, target: Path) -> None:
    """A small copy, with the numbers."""
    notes = PngImagePlugin.PngInfo()
    if (numbers := plotted_numbers(source)) is not None:
        notes.add_text(NOTE, json.dumps(numbers, separators=(",", ":")), zip=True)
    _small(source).quantize(256, dither=Image.Dither.NONE, kmeans=2).save(
        target, optimize=True, pnginfo=notes
    )


def plotted_numbers(path: Path) -> dict[str, Any] | None:
    with Image.open(path) as picture:
        return json.loads(picture.info[NOTE]) if NOTE in picture.info else None


def figure_difference(found: Path, expected: Path, target: Path) -> str | None:
    """If they differ, `target` shows the reference, the run, and where their pixels differ."""
    new, old = plotted_numbers(found), plotted_numbers(expected)
    change = None
    if new is not None and old is not None:
        change = _changed_numbers(new["panels"], old["panels"], RELATIVE, old["slack"])
        if change is None and _changed_numbers(new["panels"], old["panels"], UNMOVED, 0):
            return None  # the axes follow the data, and would magnify a change that is within the tolerance
    reference = Image.open(expected).convert("RGB")
    picture = _small(found).resize(reference.size)
    off = _differing_pixels(picture, reference, has_numbers=new is not None)
    if change is None and off.mean() > SHARE:
        change = f"{off.mean():.1%} of the picture differs"
    if change is None:
        return None
    marked = np.where(off[..., None], [255, 0, 255], 191 + np.asarray(reference) // 4).astype(np.uint8)
    with atomic_file(target) as draft:
        Image.fromarray(np.vstack([np.asarray(reference), np.asarray(picture), marked])).save(draft)
    return f"{change}; see {target}"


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
    """How far each pixel of either image is from any nearby in the other."""
    blurred = [ndimage.gaussian_filter(image, (blur, blur, 0)) for image in images]
    size = (2 * SLACK + 1, 2 * SLACK + 1, 1)
    gaps = [
        np.maximum(own - ndimage.maximum_filter(other, size), ndimage.minimum_filter(other, size) - own)
        for own, other in (blurred, blurred[::-1])
    ]
    return np.max(gaps, axis=(0, 3))


def _small(path: Path) -> Image.Image:
    image = Image.open(path).convert("RGB")
    return image.resize((WIDTH, round(WIDTH * image.height / image.width)), Image.Resampling.BOX)
