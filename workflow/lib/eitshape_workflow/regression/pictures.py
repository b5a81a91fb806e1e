"""The pixels of a figure: a small copy to look at, and a comparison where a figure has nothing else."""

import io
from pathlib import Path

import numpy as np
from PIL import Image, ImageSequence
from scipy import ndimage

from eitshape.common.arrays import Array

WIDTH = 900  # pixels of a small copy
SHIFT = 1  # pixel, by which rounding may move a line or a letter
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
    new, old = _pixels_of(found), _pixels_of(expected)
    if new.shape != old.shape:
        then, now = (f"{pixels.shape[1]} × {pixels.shape[0]}" for pixels in (old, new))
        return f"its size or its kind of colours: {then} → {now}", None
    if old.shape[2] == 1:  # numbers of any size, and no colours
        scale = 255 / (np.abs(old).max() or 1)
        new, old = new * scale, old * scale
    off = pixel_gaps(new, old, SHIFT) > LEVELS
    if off.sum() <= MOST_OFF:
        return None
    faded = 191 + new[..., :3].clip(0, 255) // 4
    marked = np.where(ndimage.maximum_filter(off, MARK_WIDTH)[..., None], MARK, faded)
    return f"{off.sum():,} pixels differ", Image.fromarray(marked.astype(np.uint8))


def _pixels_of(path: Path) -> Array:
    """Returns all pages of a picture, one below the other, as RGBA or as numbers of more than 8 bits."""
    with Image.open(path) as picture:
        is_deep = picture.mode.startswith(("I", "F"))
        pages = [
            np.asarray(page.convert("F" if is_deep else "RGBA")) for page in ImageSequence.Iterator(picture)
        ]
    return np.nan_to_num(np.atleast_3d(np.vstack(pages)).astype(np.float32))


def pixel_gaps(first: Array, second: Array, shift: int) -> Array:
    """Returns how far the colour of each pixel in either image is from all within `shift` in the other."""
    size = (2 * shift + 1, 2 * shift + 1, 1)
    gaps = [
        np.maximum(own - ndimage.maximum_filter(other, size), ndimage.minimum_filter(other, size) - own)
        for own, other in ((first, second), (second, first))
    ]
    return np.max(gaps, axis=(0, 3))
