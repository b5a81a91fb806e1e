"""Tells by what each file of a run is judged, or why it cannot be."""

from pathlib import Path

import numpy as np

from eitshape.common.arrays import Array
from eitshape_workflow.figures.embedding import embedded_drawing
from eitshape_workflow.regression.run import MANIFEST, OURS, Run

TIMED = ("tables/timings", "figures/accuracy_against_time")
TIMES_DIFFER = "times differ by machine"
REPEATING = ("tables/summary.csv", "tables/jobs.csv")
PIXELS = (".png", ".jpg", ".jpeg", ".tif", ".tiff", ".bmp", ".webp")
VECTORS = (".pdf", ".svg", ".eps", ".ps", ".pgf")  # as text, they would differ by their fonts and dates


def kind_of(path: Path) -> str | None:
    """Returns drawing, pixels, table, arrays or text, or None for a file that we cannot read."""
    suffix = path.suffix.lower()
    if embedded_drawing(path) is not None:
        return "drawing"
    if suffix in PIXELS:
        return "pixels"
    if suffix in (".npy", ".npz"):
        return "arrays" if _holds_plain_arrays(path) else None
    if suffix in VECTORS or b"\0" in path.read_bytes():
        return None
    return "table" if suffix == ".csv" else "text"


def arrays_in(path: Path) -> dict[str, Array]:
    content = np.load(path, allow_pickle=False)
    if isinstance(content, np.ndarray):
        return {path.stem: content}
    with content:
        return dict(content)


def _holds_plain_arrays(path: Path) -> bool:
    """Tells whether a file has only arrays of numbers or of texts. Objects are pickles, and stay shut."""
    try:
        return not any(values.dtype.names for values in arrays_in(path).values())
    except ValueError:
        return False


def why_not_compared(run: Run) -> dict[str, str]:
    """Returns the reason for each file among the run's tables and figures that is not compared."""
    reasons = {}
    for name in [*run.makers, *run.other_files()]:
        if reason := _reason_for(name, run):
            reasons[name] = reason
    return reasons


def _reason_for(name: str, run: Run) -> str | None:
    place = Path(name)
    stem = place.with_suffix("").as_posix()
    twin = {".pdf": f"{stem}.png", ".html": f"{stem}.csv"}.get(place.suffix, name)
    # The folders of earlier releases ask for only one file of a pair.
    is_ours = run.makers.get(name, None if run.chain.steps else run.makers.get(twin)) == OURS
    if is_ours and stem in TIMED:
        return TIMES_DIFFER
    if is_ours and (name in REPEATING or twin != name):
        return "they repeat a CSV or PNG file"
    if name not in run.makers:
        return "this run does not ask for them"
    if name == MANIFEST:
        return "the reference needs this name for itself"
    if kind_of(Path(run.folder, name)) is not None:
        return None
    if place.suffix.lower() not in VECTORS:
        return "eitshape cannot read their format"
    if f"{stem}.png" in run.makers:
        return "the PNG file of the same name is compared in their place"
    return "only a PNG, PDF or SVG file from `save_figure` holds its numbers"
