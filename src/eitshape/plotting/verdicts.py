"""A frame's verdict and reasons, in a strip below its picture."""

import textwrap
from collections.abc import Sequence

from matplotlib.figure import Figure

from eitshape.shapes.outcome import DOUBTFUL, RELIABLE, UNUSABLE

COLOURS = {RELIABLE: "#007A5A", DOUBTFUL: "#B85C00", UNUSABLE: "#555555"}
VERDICT_HEIGHT = 0.9  # inches
LETTERS_AN_INCH = 17
MOST_LINES = 4


def add_verdict(figure: Figure) -> None:
    share = VERDICT_HEIGHT / figure.get_figheight()
    figure.set_layout_engine("constrained", rect=(0, share, 1, 1 - share))
    figure.text(0.02, 0.98 * share, "", va="top", fontsize=11, fontweight="bold", gid="verdict")
    figure.text(0.02, 0.72 * share, "", va="top", fontsize=7.5, gid="reasons")


def show_verdict(figure: Figure, verdict: str, reasons: Sequence[str]) -> None:
    texts = {text.get_gid(): text for text in figure.texts}
    width = int(LETTERS_AN_INCH * figure.get_figwidth())
    lines = textwrap.wrap(" ".join(reasons), width, max_lines=MOST_LINES, placeholder=" … see summary.json")
    texts["verdict"].set(text=verdict, color=COLOURS[verdict])
    texts["reasons"].set_text("\n".join(lines))
