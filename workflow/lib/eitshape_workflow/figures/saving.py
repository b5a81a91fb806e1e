"""Saves a figure with all that it draws and says, by which `regression` judges it."""

from pathlib import Path

from matplotlib.figure import Figure

from eitshape.io.atomic import atomic_file
from eitshape.plotting.style import DPI, save
from eitshape_workflow.figures.describing import panels_of
from eitshape_workflow.figures.drawing import Drawing
from eitshape_workflow.figures.earlier_summary import summary_of
from eitshape_workflow.figures.embedding import SUFFIXES, embed_drawing


def save_figure(figure: Figure, *paths: str | Path, dpi: float = DPI, slack: float = 0) -> None:
    """Writes a figure to each path. `regression` lets its numbers move by 1 %, and by `slack` beyond that.

    The numbers are kept in each PNG, and in a PDF or SVG unless a PNG of the same name is among the paths.
    """
    drawing = Drawing(panels_of(figure), float(slack), summary_of(figure))
    files = [Path(path) for path in paths]
    for file in files:
        has_twin = file.suffix != ".png" and file.with_suffix(".png") in files
        with atomic_file(file) as draft:
            save(figure, draft, dpi)
            if file.suffix.lower() in SUFFIXES and not has_twin:
                embed_drawing(drawing, draft)


def keep_drawing(figure: Figure, path: Path) -> None:
    """Adds its drawing to the PNG of a figure that the package has saved by itself."""
    embed_drawing(Drawing(panels_of(figure)), path)
