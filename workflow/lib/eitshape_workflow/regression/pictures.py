"""The pixels of a figure: a small copy to look at, and a comparison where a figure has nothing else."""

import io
from pathlib import Path

import numpy as np
from PIL import Image
from scipy import ndimage

from eitshape.arrays import Array

WIDTH = 900  # pixels of a small copy
SLACK = 1  # pixel, by which rounding may move a line or a letter
LEVELS = 24  # out of 255, by which a pixel may differ
MOST_OFF = 4  # pixels; one changed digit has more
MARK, MARK_WIDTH = (255, 0, 255), 5


def small_picture(path: Path) -> Image.Image:
    image = Image.open(path).convert("RGB")
    return image.resize((WIDTH, round(WIDTH * image.height / image.width)), Image.Resampling.BOX)


def png_bytes(picture: Image.Image, refinements: int = 2) -> bytes:
    """Packs a picture with few colours, which is enough to look at."""
    stream = io.BytesIO()
    picture.quantize(256, dither=Image.Dither.NONE, kmeans=refinements).save(stream, "png", optimize=True)
    return stream.getvalue()


def pixel_difference(found: Path, expected: Path) -> tuple[str, Image.Image | None] | None:
    """Says how two pictures differ, if they do, with the new one marked there."""
    new, old = (np.asarray(Image.open(path).convert("RGB"), np.float32) for path in (found, expected))
    if new.shape != old.shape:
        return "it has {1} × {0} pixels, and the reference {3} × {2}".format(
            *new.shape[:2], *old.shape[:2]
        ), None
    off = pixel_gaps(new, old, SLACK) > LEVELS
    if off.sum() <= MOST_OFF:
        return None
    marked = np.where(ndimage.maximum_filter(off, MARK_WIDTH)[..., None], MARK, 191 + new // 4)
    return f"{off.sum():,} pixels differ", Image.fromarray(marked.astype(np.uint8))


def pixel_gaps(first: Array, second: Array, slack: int) -> Array:
    """Returns how far the colour of each pixel in either image is from all within `slack` in the other."""
    size = (2 * slack + 1, 2 * slack + 1, 1)
    gaps = [
        np.maximum(own - ndimage.maximum_filter(other, size), ndimage.minimum_filter(other, size) - own)
        for own, other in ((first, second), (second, first))
    ]
    return np.max(gaps, axis=(0, 3))
