"""Reads the colours and the style of one of Matplotlib's artists, which often carry its meaning."""

from contextlib import suppress
from typing import Any

import numpy as np
from matplotlib.collections import Collection
from matplotlib.colors import LogNorm, Normalize, to_rgba, to_rgba_array
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.text import Text

from eitshape.common.arrays import Array
from eitshape_workflow.figures.drawing import Mark

COLOUR_SAMPLES = np.linspace(0, 1, 9)  # by which a colour map is known


def look_of(artist: Any) -> Mark:
    """Returns the colours and the style of a line, a patch or a collection, without its points."""
    if isinstance(artist, Line2D):
        marker = artist.get_marker() if isinstance(artist.get_marker(), str) else "other"
        colours = [to_rgba(artist.get_color(), artist.get_alpha())]
        colours += [to_rgba(artist.get_markerfacecolor()), to_rgba(artist.get_markeredgecolor())]
        return Mark(
            "line", "", {"line": artist.get_linestyle(), "marker": marker}, {"colours": np.array(colours)}
        )
    # In space, a collection's own methods would shade its colours and sort them by depth.
    kind: Any = Collection if isinstance(artist, Collection) else Patch
    faces = to_rgba_array(kind.get_facecolor(artist))
    is_filled = bool(faces[:, 3].any())
    style = {"filled": is_filled, "hatch": artist.get_hatch(), "line": dashes_of(artist)}
    return Mark(
        "paths", "", style, {"colours": faces if is_filled else to_rgba_array(kind.get_edgecolor(artist))}
    )


def colour_scale(mappable: Any) -> Mark:
    """Returns the colour map and the scale on which an artist shows its values."""
    norm, ends = mappable.norm, [np.nan if end is None else end for end in mappable.get_clim()]
    arrays = {"scale": numbers_in(ends), "colours": mappable.get_cmap()(COLOUR_SAMPLES)}
    if hasattr(norm, "boundaries"):
        arrays["bends"] = numbers_in(norm.boundaries)
    elif type(norm) not in (Normalize, LogNorm):  # whose ends say all
        with suppress(ValueError):
            arrays["bends"] = numbers_in(norm.inverse(COLOUR_SAMPLES))
    arrays["beyond"] = mappable.get_cmap()([-1.0, 2.0, np.nan])  # the colours below, above and for no value
    return Mark("paths", style={"norm": type(norm).__name__}, arrays=arrays)


def hue_of(text: Text) -> Array:
    """Returns a text's colour less its grey. Black or white is chosen to be legible, and means nothing."""
    colour = np.array(to_rgba(text.get_color())[:3])
    return colour - colour.mean()


def dashes_of(artist: Patch | Collection) -> str:
    """Names the dashes of an outline. Those of a collection are known by their shares of the pattern."""
    style: Any = artist.get_linestyle()
    if isinstance(artist, Patch):
        return (
            {"solid": "-", "dashed": "--", "dotted": ":", "dashdot": "-."}.get(style, style)
            if isinstance(style, str)
            else "--"
        )
    pattern = next((dashes for _, dashes in style if dashes is not None and any(dashes)), None)
    if pattern is None:
        return "-"
    if len(pattern) > 2:
        return "-."
    return "--" if pattern[0] > pattern[-1] else ":"


def numbers_in(values: Any) -> Array:
    return np.ma.filled(np.ma.asarray(values, float), np.nan)
