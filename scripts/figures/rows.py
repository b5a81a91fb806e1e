"""Rows of a sweep beside their truth."""

import textwrap
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from eitshape_workflow.jobs import running

import numpy as np
from matplotlib.figure import Figure

from eitshape.common.arrays import Array
from eitshape.geometry.medium import Medium
from eitshape.geometry.phantom import Phantom
from eitshape.geometry.raster import grid_centers
from eitshape.io.results.rows import UNIT_DOMAINS, Reconstructions
from eitshape.plotting.images import Panel, panel_grid
from eitshape.plotting.style import percent, plain
from eitshape.shapes.half_peak import half_peak_labels, half_peak_shapes
from eitshape.shapes.scores import Truth, true_shapes
from eitshape.shapes.scores import dice as dice_of
from eitshape.solving.body import Body
from eitshape_workflow.calls import display_name
from eitshape_workflow.examples import CAPTIONS
from eitshape_workflow.figures.saving import save_figure
from eitshape_workflow.members import member_name
from eitshape_workflow.notation import printed
from eitshape_workflow.rows import BY_SETUP, SAME
from eitshape_workflow.stored_rows import StoredJob

Row = tuple[Body, Reconstructions, str]
_METHODS = {"iterative": "iterative, α‖κ‖²", "unsquared": "iterative, α‖κ‖"}
_PAPERS_NAMES = {"iterative": "iterative method", "direct": "finite element method"}
OVERHANG = 2  # letters, that fit into the gap between panels
LETTERS_ON_A_PAGE = 92
_RULES = {"fixed": "", "gcv": "\n(GCV)"}


def draw_rows(
    lines: Sequence[Sequence[Sequence[str]]],
    jobs: Mapping[str, Mapping[str, Any]],
    outputs: Sequence[str],
    outlines: bool,
    brief: bool = False,
    names: Mapping[str, Any] | None = None,
) -> None:
    """`lines` has a job and a row for each panel. A job has its task, mesh, forward and reconstructions."""
    stored = {name: StoredJob(files) for name, files in jobs.items()}
    panels = []
    for line in lines:
        first_job, first_row = line[0]
        truth = stored[first_job].truth_of(stored[first_job].places[first_row])
        panels.append((truth, [(stored[job].body, stored[job].done, row) for job, row in line]))
    caption = CAPTIONS.get(Path(outputs[0]).stem)
    save_figure(
        paper_figure(panels, caption) if caption else rows_figure(panels, outlines, brief, names), *outputs
    )


def paper_figure(lines: Sequence[tuple[Phantom, Sequence[Row]]], caption: str) -> Figure:
    """The paper's own panels, with the plain level line at half the peak."""
    panels = []
    for phantom, rows in lines:
        true = true_shapes(phantom)
        line = [Panel("exact shape", phantom.kappa(grid_centers(2)), true=true)]
        for body, done, name in rows:
            index, image = _image_of(body, done, name)
            record = done.records[index]
            titles = {1: "reconstruction", 2: _PAPERS_NAMES.get(record["method"], "")}
            title = titles.get(len(rows), f"α = {printed(record['alpha'], 5)}")
            line.append(Panel(title, image, half_peak_shapes(image), true))
        panels += [line[:2], line[2:]] if len(line) == 4 else [line]
    peak = max(np.abs(line[0].image).max() for line in panels if not line[0].found)
    return panel_grid([(Medium(), line) for line in panels], caption, peak, "half the peak")


def _image_of(body: Body, done: Reconstructions, name: str) -> tuple[int, Array]:
    """The place of a row among those of its job, and its κ on the pixels."""
    index = [record["row"] for record in done.records].index(name)
    kappa = body.space.cell_means(done.coefficients(body, slice(index, index + 1)))[0]
    return index, body.raster.image(kappa)


def rows_figure(
    lines: Sequence[tuple[Phantom, Sequence[Row]]],
    outlines: bool,
    brief: bool = False,
    names: Mapping[str, Any] | None = None,
) -> Figure:
    """Each line begins with its phantom. The paper's own figures show no found `outlines`.

    A `brief` title has only the method and its two Dice scores.
    """
    panels, columns = [], 1 + max(len(rows) for _, rows in lines)
    for phantom, rows in lines:
        body = rows[0][0]
        truth, line = Truth(phantom, body.space, body.domain.wall), []
        for problem, done, name in rows:
            index, image = _image_of(problem, done, name)
            record, found = done.records[index], done.outcomes[index].shapes
            method = _wrapped(display_name(record["method"], names or {}), columns)
            dice = f"Dice {truth.dice(found):.2f}" if record.get("searched", True) else "not outlined"
            half_peak = f"half peak {dice_of(half_peak_labels(image), truth.labels):.2f}"
            title = f"{method}\n{dice}\n{half_peak}" if brief else _title(record)
            if record.get("failure"):
                title = f"{method}\nfailed"
            line.append(Panel(title, image, found if outlines else (), truth.shapes))
        centers = grid_centers(phantom.dimension)
        exact = phantom.kappa(centers) * body.domain.contains(centers)
        place = plain(_place_of(record))
        shape = _wrapped(display_name(member_name(record), names or {}), columns + 1)
        panels.append((body.medium, [Panel(f"{shape}\n{place}", exact, true=truth.shapes), *line]))
    if phantom.dimension == 3:
        from eitshape.plotting.solids import solid_grid  # it is slow to import

        return solid_grid([line[1:] for _, line in panels], plain(member_name(record)), body.domain)
    return panel_grid(panels)


def _place_of(record: Mapping[str, Any]) -> str:
    """Names the body that a row's data come from, unless that is the paper's."""
    if record.get("true_domain", SAME) not in (SAME, record.get("domain")):
        return f"in {record['true_domain']}"
    if record["protocol"] == BY_SETUP:
        return str(record["setup"])
    return "exact" if record.get("domain", "disk") in UNIT_DOMAINS.values() else str(record["domain"])


def _wrapped(name: str, columns: int) -> str:
    """A title in as many lines as a panel's width asks for."""
    words = name.replace("(", " (").replace("_", "_ ").replace("=", "= ")
    width = min(LETTERS_ON_A_PAGE // columns, 30)
    # A word is broken only if it would reach into the next panel's title.
    whole_words = max(map(len, words.split()), default=0) <= width + OVERHANG
    lines = textwrap.fill(words, width, max_lines=4, placeholder="…", break_long_words=not whole_words)
    return plain(lines.replace("_ ", "_").replace("= ", "="))


def _title(record: Mapping[str, Any]) -> str:
    method = _METHODS.get(record["method"], record["method"])
    rule = _RULES.get(record["alpha_rule"], f"\n({record['alpha_rule']})")
    alpha = f"{record['alpha']:.1e}".replace("e-0", "e-")
    return plain(f"{method}, δ = {percent(record['noise'])}\nα = {alpha.replace('.0e', 'e')}{rule}")


if __name__ == "__main__":
    with running(snakemake) as task:
        for name, figure in task.items():
            draw_rows(outputs=snakemake.output.get(name, snakemake.output), **figure)
