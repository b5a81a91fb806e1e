"""Rows of a sweep beside their truth."""

from collections.abc import Mapping, Sequence
from typing import Any

from matplotlib.figure import Figure

from eitshape.geometry.phantom import Phantom, kappa_of
from eitshape.geometry.raster import grid_centers
from eitshape.plotting.images import Panel, panel_grid
from eitshape.plotting.style import percent, plain
from eitshape.shapes.body import Body
from eitshape.shapes.scores import true_shapes
from eitshape.study.sweep import Reconstructions

Row = tuple[Body, Reconstructions, str]
_METHODS = {"iterative": "iterative, α‖κ‖²", "unsquared": "iterative, α‖κ‖"}
_RULES = {"fixed": "", "paper": " (paper's rule)", "gcv": " (GCV)"}


def rows_figure(lines: Sequence[tuple[Phantom, Sequence[Row]]], outlines: bool) -> Figure:
    """Each line begins with its phantom. The paper's own figures show no found `outlines`."""
    panels = []
    for phantom, rows in lines:
        true, line = true_shapes(phantom), []
        for problem, done, name in rows:
            index = [record["row"] for record in done.records].index(name)
            kappa = problem.space.cell_means(done.coefficients(problem, slice(index, index + 1)))[0]
            record = done.records[index]
            line.append(
                Panel(
                    _title(record), problem.raster.image(kappa), done.shapes[index] if outlines else (), true
                )
            )
        exact = kappa_of(phantom.conductivity(grid_centers(phantom.dimension)), phantom.dimension)
        panels.append([Panel(f"{plain(record['shape'])}\nexact", exact, true=true), *line])
    if phantom.dimension == 3:
        from eitshape.plotting.solids import solid_grid  # it is slow to import

        return solid_grid([line[1:] for line in panels], plain(record["shape"]))
    return panel_grid(panels)


def _title(record: Mapping[str, Any]) -> str:
    method = _METHODS.get(record["method"], record["method"])
    steps = f", {record['iterations']} steps" if record["iterations"] else ""
    rule = _RULES.get(record["alpha_rule"], f" ({record['alpha_rule']})")
    alpha = f"{record['alpha']:.{4 if record['alpha_rule'] == 'paper' else 1}e}".replace("e-0", "e-")
    return f"{method}{steps}, δ = {percent(record['noise'])}\nα = {alpha.replace('.0e', 'e')}{rule}"
