"""A drawing of objects, as shades on the domain's bounding square."""

from pathlib import Path

import numpy as np
import scipy  # its parts load on first use

from eitshape.common.arrays import Array
from eitshape.common.errors import InputError
from eitshape.common.limits import MAX_BINARY_BYTES
from eitshape.io.numbers.containers import check_size
from eitshape.io.numbers.datafiles import damage_reported
from eitshape.io.text import check_file

SAME_GREY = 0.1  # of the range of greys; JPEG changes a grey by less
FILLING = 0.9  # of the width and of the height: what spans as much is the body, and no object in it
RIM = 0.02  # of the width; so far in, the body's edge is blurred or drawn as a line


def read_shades(path: Path) -> Array:
    """From 0 for the background's grey, to 1 for the grey that differs most from it.

    The picture keeps its proportions: its longer side spans the square, and it lies in the middle.
    """
    shades = _shades(_greys(path))
    if not shades.any():
        raise InputError("the picture has one grey alone, and so no object")
    side = max(shades.shape)
    check_size((side, side))
    margins = [((side - size) // 2, (side - size + 1) // 2) for size in shades.shape]
    return np.pad(shades / shades.max(), margins, mode="edge")


def _greys(path: Path) -> Array:
    """Upright, as a viewer shows them."""
    from PIL import Image, ImageOps

    check_file(path, MAX_BINARY_BYTES)
    with damage_reported(), Image.open(path) as stored:
        check_size(stored.size)
        picture = ImageOps.exif_transpose(stored)
        greys = np.asarray(picture.convert("F"), float)
        if picture.has_transparency_data:  # as on white paper
            greys = 255 + (greys - 255) * np.asarray(picture.convert("RGBA"))[..., 3] / 255
    return greys


def _shades(greys: Array) -> Array:
    """The background has the grey of the border, or that of a body that fills the picture."""
    border = np.median(np.concatenate([greys[0], greys[-1], greys[:, 0], greys[:, -1]]))
    corners = np.median(greys[[0, 0, -1, -1], [0, -1, 0, -1]])
    body = scipy.ndimage.binary_fill_holes(np.abs(greys - corners) > SAME_GREY * np.ptp(greys))
    spans = body.any(axis=0).mean(), body.any(axis=1).mean()
    if min(spans) < FILLING or body.mean() < 0.5:
        return np.abs(greys - border)
    inner = scipy.ndimage.binary_erosion(body, iterations=int(np.ceil(RIM * max(greys.shape))))
    if not inner.any():
        return np.abs(greys - border)
    return np.where(inner, np.abs(greys - np.median(greys[inner])), 0)
