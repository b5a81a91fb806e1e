"""One look for all figures. A file `matplotlibrc` in the working directory overrides it."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import cache
from itertools import count, product
from pathlib import Path
from string import ascii_lowercase
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import fontManager
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.rcsetup import cycler

from eitshape.common.arrays import Array

SIGNED, MAGNITUDE = "RdBu_r", "viridis"
COLOURS = [
    "#0072B2",
    "#D55E00",
    "#009E73",
    "#CC79A7",
    "#E69F00",
    "#56B4E9",
    "#000000",
    "#888888",
    "#882255",
    "#999933",
]  # Okabe and Ito's, and two of Tol's
MARKERS = "osD^vPX"
DPI = 200
# Inches. The text of LaTeX's `article` holds such a figure with a paragraph's indent and a caption.
PAGE_WIDTH, PAGE_HEIGHT = 4.55, 6.9
FONT_SIZE, PAGE_FONT_SIZE = 9, 8  # points
STYLE_FILE = Path("matplotlibrc")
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


_observers: list[Callable[[Figure, Path], None]] = []


def new_figure(
    rows: int, columns: int, width: float, height: float, font_size: float = FONT_SIZE
) -> tuple[Figure, Array]:
    """Starts a figure, with these inches for each panel, and sets our style for all that is drawn next.

    So whatever a user's program calls must draw within `matplotlib.rc_context`, which restores their style.
    """
    matplotlib.rcdefaults()
    ours: dict[Any, Any] = {
        "font.size": font_size,
        "axes.titlesize": "medium",
        "legend.fontsize": "small",
        "pdf.fonttype": 42,
    }
    ours |= {
        "font.family": ["DejaVu Sans", *_fallback_fonts()],
        "axes.prop_cycle": cycler(color=COLOURS),
    }
    if "font.sans-serif" in (own := _own_style()):
        del ours["font.family"]
    matplotlib.rcParams.update(ours | own)
    figure = Figure(figsize=(columns * width, rows * height), layout="constrained")
    return figure, figure.subplots(rows, columns, squeeze=False)


def page_figure(rows: int, columns: int, height: float) -> tuple[Figure, Array]:
    """Starts a figure that is as wide as a page, and no higher."""
    return new_figure(rows, columns, PAGE_WIDTH / columns, min(height, PAGE_HEIGHT / rows), PAGE_FONT_SIZE)


def letter_panels(axes: Iterable[Axes]) -> None:
    """(a), (b), … before the titles, if there are several."""
    panels = list(axes)
    letters = ("".join(word) for length in count(1) for word in product(ascii_lowercase, repeat=length))
    for ax, letter in zip(panels, letters) if len(panels) > 1 else ():
        ax.title.set_text(f"({letter}) {ax.get_title()}")


def signed_colours() -> str:
    return _own_style().get("image.cmap", SIGNED)


def _own_style() -> dict[Any, Any]:
    if not STYLE_FILE.is_file():
        return {}
    own = matplotlib.rc_params_from_file(STYLE_FILE, use_default_template=False)
    return {key: own[key] for key in own if key != "backend"}


@cache
def _fallback_fonts() -> list[str]:
    installed = sorted({font.name for font in fontManager.ttflist})
    found = (next((name for name in installed if name.startswith(start)), None) for start in WIDE_FONTS)
    return [name for name in found if name]


def plain(text: object) -> str:
    """A user's text, made safe from Matplotlib's mathematics, and from bytes that are no letters."""
    return str(text).encode(errors="replace").decode().replace("$", r"\$")


def line_style(index: int) -> dict[str, Any]:
    colours = matplotlib.rcParams["axes.prop_cycle"].by_key().get("color", COLOURS)
    return {
        "color": colours[index % len(colours)],
        "marker": MARKERS[(index + index // len(MARKERS)) % len(MARKERS)],
        "markersize": 3.5,
    }


def plain_log_ticks(ax: Axes, values: Iterable[float]) -> None:
    ticks = sorted(set(values))
    ax.set_xticks(ticks, [f"{value:g}" for value in ticks])
    ax.set_xticks([], minor=True)


def percent(fraction: float) -> str:
    return f"{100 * fraction:g} %"


@contextmanager
def observing_saves(observer: Callable[[Figure, Path], None]) -> Iterator[None]:
    """Calls a function with each figure that the block saves, and with its file."""
    _observers.append(observer)
    try:
        yield
    finally:
        _observers.remove(observer)


def save(figure: Figure, path: Path, dpi: float = DPI) -> None:
    """Writes a figure. Its layout is worked out once, however many files it goes to."""
    engine = figure.get_layout_engine()
    if isinstance(engine, ConstrainedLayoutEngine):
        figure.set_dpi(dpi)
        engine.execute(figure)
    with matplotlib.rc_context({"figure.constrained_layout.use": False}):
        figure.set_layout_engine(None)  # with any engine, Matplotlib would draw everything twice
    options: dict[str, Any] = {}
    if path.suffix == ".pdf":
        options = {"metadata": {"CreationDate": None}}
    elif path.suffix == ".png":
        options = {"pil_kwargs": {"compress_level": PNG_EFFORT}}
    figure.savefig(path, dpi=_own_style().get("savefig.dpi", dpi), **options)
    for observer in _observers:
        observer(figure, path)
