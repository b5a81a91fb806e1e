"""Rows of a sweep beside their truth."""

from collections.abc import Mapping, Sequence
from typing import Any

from matplotlib.figure import Figure

from eitshape.geometry.phantom import Phantom
from eitshape.geometry.raster import grid_centers
from eitshape.io.results.rows import Reconstructions
from eitshape.plotting.images import Panel, panel_grid
from eitshape.plotting.style import percent, plain
from eitshape.shapes.body import Body
from eitshape.shapes.scores import Truth

Row = tuple[Body, Reconstructions, str]
_METHODS = {"iterative": "iterative, α‖κ‖²", "unsquared": "iterative, α‖κ‖"}
_RULES = {"fixed": "", "paper": " (paper)", "gcv": " (GCV)"}


def rows_figure(
    lines: Sequence[tuple[Phantom, Sequence[Row]]], outlines: bool, brief: bool = False
) -> Figure:
    """Each line begins with its phantom. The paper's own figures show no found `outlines`.

    A `brief` title has only the method and its Dice.
    """
    panels = []
    for phantom, rows in lines:
        body = rows[0][0]
        truth, line = Truth(phantom, body.space, body.domain.wall), []
        for problem, done, name in rows:
            index = [record["row"] for record in done.records].index(name)
            kappa = problem.space.cell_means(done.coefficients(problem, slice(index, index + 1)))[0]
            record, found = done.records[index], done.outcomes[index].shapes
            title = f"{plain(record['method'])}\n{truth.dice(found):.2f}" if brief else _title(record)
            line.append(Panel(title, problem.raster.image(kappa), found if outlines else (), truth.shapes))
        centers = grid_centers(phantom.dimension)
        exact = phantom.kappa(centers) * body.domain.contains(centers)
        place = "exact" if body.medium.is_unit else plain(record["domain"])
        panels.append(
            (body.medium, [Panel(f"{plain(record['shape'])}\n{place}", exact, true=truth.shapes), *line])
        )
    if phantom.dimension == 3:
        from eitshape.plotting.solids import solid_grid  # it is slow to import

        return solid_grid([line[1:] for _, line in panels], plain(record["shape"]))
    return panel_grid(panels)


def _title(record: Mapping[str, Any]) -> str:
    method = _METHODS.get(record["method"], record["method"])
    rule = _RULES.get(record["alpha_rule"], f" ({record['alpha_rule']})")
    alpha = f"{record['alpha']:.1e}".replace("e-0", "e-")
    return plain(f"{method}, δ = {percent(record['noise'])}\nα = {alpha.replace('.0e', 'e')}{rule}")
