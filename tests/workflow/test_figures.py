"""A figure is judged by all that it draws and says, and never by its fonts or its layout."""

import re
import shutil
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest
from matplotlib.transforms import Affine2D
from PIL import Image

import eitshape
from eitshape.stages import save_figure
from eitshape_workflow.figures.describing import panels_of
from eitshape_workflow.figures.drawing import Drawing, drawing_bytes, drawing_from
from eitshape_workflow.figures.embedding import embedded_drawing
from eitshape_workflow.regression.drawings import drawing_changes
from eitshape_workflow.regression.redrawing import redrawn_panel
from eitshape_workflow.regression.words import Rounding, words_agree
from figure_zoo import KINDS, X, bump, figure_of, in_space
from support import call


def drawing_of(figure):
    return drawing_from(drawing_bytes(Drawing(panels_of(figure))))


def changes(new, old):
    return drawing_changes(drawing_of(new), drawing_of(old))


@pytest.mark.parametrize("kind", KINDS)
def test_a_number_counts_beyond_its_tolerance_and_fonts_and_layout_never(kind):
    old = drawing_of(figure_of(KINDS[kind]))
    with matplotlib.rc_context({"font.size": 13, "font.family": "STIXGeneral", "lines.linewidth": 3}):
        restyled = figure_of(KINDS[kind], 1.002)
        restyled.set_size_inches(9, 5)
        restyled.subplots_adjust(left=0.3)
    assert drawing_changes(drawing_of(restyled), old) == []

    new = drawing_of(figure_of(KINDS[kind], 1.4 if kind == "labelled_contours" else 1.1))
    change, *_ = drawing_changes(new, old)
    panels = new.panels[change.place], old.panels[change.place]
    if any("points" in mark.arrays for mark in panels[0].marks):
        assert redrawn_panel(*panels, change, 0).startswith(b"\x89PNG")


def two_curves(ax, names, colours=("C0", "C1")):
    for slope, name, colour in zip((1, 2), names, colours):
        ax.plot(X, slope * X, colour, label=name)
    ax.legend()


OTHERWISE = {
    "reversed curve": lambda ax, new: ax.plot(X, np.exp(-3 * (1 - X if new else X)), "k"),
    "reversed points": lambda ax, new: ax.plot(*(values[:: -1 if new else 1] for values in (X, X**2))),
    "one point of many": lambda ax, new: ax.plot(
        np.where(np.arange(5000) == 777, new / 10, 0) + np.linspace(0, 1, 5000)
    ),
    "one pixel": lambda ax, new: ax.imshow(bump(1) + new / 10 * np.outer(X == 0, X == 0)),
    "mirrored mesh": lambda ax, new: ax.pcolormesh(X, X, bump(1)[:, :: -1 if new else 1]),
    "upside down": lambda ax, new: ax.imshow(bump(1), origin="lower" if new else "upper"),
    "inverted axis": lambda ax, new: (ax.plot(X), ax.yaxis.set_inverted(new)),
    "swapped names": lambda ax, new: two_curves(ax, ["Method 1", "Method 2"][:: -1 if new else 1]),
    "swapped levels": lambda ax, new: two_curves(ax, ["δ = 0.01", "δ = 0.02"][:: -1 if new else 1]),
    "swapped colours": lambda ax, new: two_curves(ax, "ab", ["C0", "C1"][:: -1 if new else 1]),
    "swapped keys": lambda ax, new: ax.legend(ax.plot(X, X, X, 2 * X)[:: -1 if new else 1], "ab"),
    "swapped categories": lambda ax, new: ax.bar(["a", "b"][:: -1 if new else 1], [1, 2]),
    "named ticks": lambda ax, new: ax.set_xticks([0, 1], ["low", "high"][:: -1 if new else 1]),
    "axis label": lambda ax, new: ax.set_ylabel("error" if new else "Dice"),
    "label of a colour bar": lambda ax, new: ax.figure.colorbar(
        ax.imshow(bump(1)), label="σ" if new else "κ"
    ),
    "colour map": lambda ax, new: ax.imshow(bump(1), "RdBu" if new else "RdBu_r"),
    "title at the left": lambda ax, new: ax.set_title("(b)" if new else "(a)", loc="left"),
    "scale": lambda ax, new: (ax.plot(X + 1), ax.set_yscale("log" if new else "linear")),
    "hidden curve": lambda ax, new: ax.plot(X, visible=not new),
    "lost value": lambda ax, new: ax.plot([1, np.nan if new else 2, 3]),
    "reversed far from zero": lambda ax, new: ax.plot(1000 + X[:: -1 if new else 1]),
    "other dates": lambda ax, new: ax.plot(np.datetime64("2024-01-01") + np.arange(9) + 30 * new, X[:9]),
    "small values on symlog": lambda ax, new: (ax.plot([1e4, 10 if new else 0.1]), ax.set_yscale("symlog")),
    "turned image": lambda ax, new: ax.imshow(
        bump(1), transform=Affine2D().rotate_deg(90 * new) + ax.transData
    ),
    "opacity": lambda ax, new: ax.imshow(bump(1), alpha=bump(2 if new else 1)),
    "colour below the scale": lambda ax, new: ax.imshow(
        bump(1), matplotlib.colormaps["gray"].with_extremes(under="r" if new else "w")
    ),
    "minor ticks": lambda ax, new: ax.set_xticks([0.3, 0.7], list("BA" if new else "AB"), minor=True),
    "colour of a label": lambda ax, new: ax.text(0, 0, "ours", color="C1" if new else "C0"),
    "colours of cells": lambda ax, new: ax.table([["a"]], [["r" if new else "g"]]),
    "colour in space": lambda ax, new: in_space(ax).scatter(X, X, X, color="r" if new else "g"),
    "dashes of rules": lambda ax, new: ax.hlines(1, 0, 1, linestyles=":" if new else "--"),
    "kind of line": lambda ax, new: ax.plot(X, "--" if new else "-"),
}


@pytest.mark.parametrize("change", OTHERWISE)
def test_order_labels_and_meaning_count(change):
    assert changes(figure_of(OTHERWISE[change], True), figure_of(OTHERWISE[change], False))


LAYOUTS = {
    "size of marks": lambda ax, new: ax.scatter(X, X, s=50 if new else 20),
    "colour bar": lambda ax, new: ax.figure.colorbar(
        ax.imshow(bump(1)), location="bottom" if new else "right", label="κ"
    ),
    "legend": lambda ax, new: (ax.plot(X, label="a"), (ax.figure if new else ax).legend()),
    "a magnified wiggle": lambda ax, new: ax.plot([0.5002, 0.5, 0.5001] if new else [0.5, 0.5001, 0.5002]),
}


@pytest.mark.parametrize("change", LAYOUTS)
def test_where_things_stand_and_how_large_they_are_does_not_count(change):
    assert not changes(figure_of(LAYOUTS[change], True), figure_of(LAYOUTS[change], False))


def test_a_panel_that_only_shares_its_scale_with_a_changed_one_is_not_reported():
    def maps(ax, worst):
        for panel, value, title in ((ax, 0.9, "direct"), (ax.figure.add_subplot(), worst, "tsvd")):
            panel.imshow([[value]], vmin=worst, vmax=0.9)
            panel.set_title(title)

    assert [change.name for change in changes(figure_of(maps, 0.35), figure_of(maps, 0.84))] == ["“tsvd”"]


@pytest.mark.parametrize(
    ("new", "old", "plainly", "if_rounded"),
    [
        ("order 1.99", "order 1.98", True, True),
        ("Dice .85", "Dice .84", False, True),
        ("Dice 0.80", "Dice 0.84", False, False),
        ("n = 101", "n = 100", False, False),
        ("net v1.21", "net v1.20", False, False),
        ("-0.5", "0.5", False, False),
        (r"$1.001 \cdot 10^{-3}$", "$0.00100$", True, True),
        (r"$1.00 \cdot 10^{-4}$", r"$1.00 \cdot 10^{-3}$", False, False),
        ("0.900 ± 0.004", "0.900 ± 0.002", False, True),
    ],
)
def test_numbers_within_texts(new, old, plainly, if_rounded):
    assert (words_agree(new, old), words_agree(new, old, Rounding())) == (plainly, if_rounded)


def test_each_format_keeps_its_numbers_and_still_opens(tmp_path):
    figure = figure_of(
        lambda ax, k: ax.plot(np.random.default_rng(0).normal(size=(60, 1300)), "k", alpha=0.02)
    )
    paths = [tmp_path / name for name in ("a.png", "b.pdf", "c.svg")]
    save_figure(figure, *paths, dpi=30)
    for path in paths:
        assert len(embedded_drawing(path).panels[1].marks) == 1300
    Image.open(paths[0]).load()
    ElementTree.parse(paths[2])
    content = paths[1].read_bytes()
    assert content[int(re.search(rb"startxref\n(\d+)\n%%EOF\n$", content)[1]) :].startswith(b"xref")
    if shutil.which("pdflatex"):
        page = (
            r"\documentclass{article}\usepackage{graphicx}\begin{document}\includegraphics{b}\end{document}"
        )
        (tmp_path / "page.tex").write_text(page)
        call("pdflatex", "-halt-on-error", "-interaction=nonstopmode", "page.tex", cwd=tmp_path)


def test_the_api_leaves_the_callers_style_alone(tmp_path):
    frames = np.array([eitshape.simulate("disk", m=4)] * 2)
    result = eitshape.Reconstructor.for_disk(4, 0.3).reconstruct(frames)
    own = {"font.size": 20, "lines.linewidth": 5, "savefig.dpi": 600}
    with matplotlib.rc_context(own):
        assert result.plot().axes[0].xaxis.label.get_fontsize() == 9
        result.save(tmp_path / "result")
        assert {key: matplotlib.rcParams[key] for key in own} == own
