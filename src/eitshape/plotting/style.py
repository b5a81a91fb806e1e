"""One look for all figures, whatever the user's Matplotlib settings."""

from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import fontManager
from matplotlib.layout_engine import ConstrainedLayoutEngine

from eitshape.arrays import Array

SIGNED, MAGNITUDE = "RdBu_r", "viridis"
COLOURS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000"]  # Okabe and Ito's
MARKERS = "osD^vPX"
DPI = 200
PNG_EFFORT = 3  # of 9; more takes twice as long, for a tenth less
# The starts of the names of fonts with Chinese, Japanese or Korean letters, which the usual one lacks.
WIDE_FONTS: tuple[str, ...] = (
    "Noto Sans CJK",
    "Source Han Sans",
    "WenQuanYi",
    "Droid Sans Fallback",
    "IPA",
    "Takao",
    "VL ",
)
WIDE_FONTS += (
    "Nanum",
    "PingFang",
    "Hiragino Sans",
    "Arial Unicode",
    "Microsoft YaHei",
    "Yu Gothic",
    "Malgun",
)


def new_figure(rows: int, columns: int, width: float, height: float) -> tuple[Figure, Array]:
    """Sizes are inches for each panel."""
    matplotlib.rcdefaults()
    matplotlib.rcParams["font.family"] = ["DejaVu Sans", *_fallback_fonts()]
    matplotlib.rcParams.update(
        {"font.size": 9, "axes.titlesize": 9, "legend.fontsize": 8, "pdf.fonttype": 42}
    )
    figure = Figure(figsize=(columns * width, rows * height), layout="constrained")
    return figure, figure.subplots(rows, columns, squeeze=False)


@cache
def _fallback_fonts() -> list[str]:
    installed = sorted({font.name for font in fontManager.ttflist})
    found = (next((name for name in installed if name.startswith(start)), None) for start in WIDE_FONTS)
    return [name for name in found if name]


def plain(text: object) -> str:
    """A user's text, made safe from Matplotlib's mathematics, and from bytes that are no letters."""
    return str(text).encode(errors="replace").decode().replace("$", r"\$")


def line_style(index: int) -> dict[str, Any]:
    return {
        "color": COLOURS[index % len(COLOURS)],
        "marker": MARKERS[index % len(MARKERS)],
        "markersize": 3.5,
    }


def plain_log_ticks(ax: Axes, values: Iterable[float]) -> None:
    ticks = sorted(set(values))
    ax.set_xticks(ticks, [f"{value:g}" for value in ticks])
    ax.set_xticks([], minor=True)


def percent(fraction: float) -> str:
    return f"{100 * fraction:g} %"


def save(figure: Figure, path: Path, dpi: float = DPI) -> None:
    """The layout is worked out once, however many files a figure goes to."""
    engine = figure.get_layout_engine()
    if isinstance(engine, ConstrainedLayoutEngine):
        figure.set_dpi(dpi)
        engine.execute(figure)
    with matplotlib.rc_context({"figure.constrained_layout.use": False}):
        figure.set_layout_engine(None)  # with any engine, Matplotlib would draw everything twice
    options: dict[str, Any] = (
        {"metadata": {"CreationDate": None}}
        if path.suffix == ".pdf"
        else {"pil_kwargs": {"compress_level": PNG_EFFORT}}
    )
    figure.savefig(path, dpi=dpi, **options)
