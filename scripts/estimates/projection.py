"""‖κ − Πκ‖ against m, for three degrees of smoothness."""

from eitshape_workflow.jobs import running

import pandas as pd
from matplotlib.figure import Figure

from eitshape.plotting.style import line_style, page_figure
from eitshape_workflow.estimates.orders import Target
from eitshape_workflow.estimates.theory import bump_norm, bump_projection
from eitshape_workflow.figures.studies import draw_slope, label_axes, lettered, write_study

POWERS = (0, 1, 2)
CURRENTS = (8, 16, 24, 32, 48, 64, 96, 128, 192, 256)


def measure() -> pd.DataFrame:
    rows = []
    for power, projection in zip(POWERS, bump_projection(POWERS, max(CURRENTS))):
        target = Target(2, projection, bump_norm(power), power + 0.5)
        for m in CURRENTS:
            error = target.projection_error(m)
            rows.append({"power": power, "smoothness": target.smoothness, "m": m, "error": error})
    return pd.DataFrame(rows)


def draw(table: pd.DataFrame) -> Figure:
    figure, [[ax]] = page_figure(1, 1, 2.5)
    for power, curve in table.groupby("power"):
        ax.loglog(curve.m, curve.error, **line_style(power), label=f"p = {power}")
        draw_slope(ax, curve.m[curve.m >= 24], curve.error.iloc[-1], -power - 0.5)
    label_axes(ax, "currents m", "‖κ − Πκ‖", "", ticks=(8, 16, 32, 64, 128, 256))
    return lettered(figure)


if __name__ == "__main__":
    with running(snakemake):
        table = measure()
        write_study(snakemake.output, {"projection": table}, {"projection": draw(table)})
