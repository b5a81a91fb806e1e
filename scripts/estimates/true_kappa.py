"""For which shapes a κ_true exists, what it looks like, and the estimates on its nonlinear data."""

from collections.abc import Iterator
from typing import Any

from eitshape_workflow.jobs import running

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from eitshape.api.simulation import simulate
from eitshape.common.arrays import Array
from eitshape.forward.closed_forms import concentric_layers, eccentric_disk
from eitshape.forward.noise import add_noise
from eitshape.geometry.phantom import kappa_of
from eitshape.inverse import zernike
from eitshape.inverse.alpha import paper_alpha
from eitshape.plotting.style import COLOURS, page_figure
from eitshape_workflow.estimates.choices import phantom_of
from eitshape_workflow.estimates.stability import Estimate
from eitshape_workflow.estimates.theory import CENTER, LOOP, RADIUS, claimed_noise_term
from eitshape_workflow.estimates.true_kappa import NestedDisks, of_disk, of_ring, share_outside_range
from eitshape_workflow.figures.studies import draw_error_and_bound, label_axes, write_study

M, FEWER_CURRENTS = 64, (16, 24, 32, 48)
NOISES = [float(f"1e-{digits}") for digits in (2, 3, 4, 6, 8, 10, 12)]
SHAPES: dict[str, Any] = {
    "disk": "disk",
    "centred ring": "loop",
    "ring off centre": phantom_of(
        [{"shape": "ring", "center": [0.3, 0], "inner_radius": 0.2, "outer_radius": 0.4}], 2
    ),
    "2:1 ellipse": phantom_of([{"shape": "ellipse", "semi_axes": [0.4, 0.2]}], 2),
    "square": "square",
    "L": "L",
    "arch": "arch",
    "two circles": "two_circles",
}
ROUNDING = 6  # decimals of a share; beyond them it is the error of the simulation


def measure_existence() -> pd.DataFrame:
    """Returns for each shape the share of its V that no κ explains."""
    shares = [share_outside_range(simulate(shape, forward="integral")) for shape in SHAPES.values()]
    return pd.DataFrame({"shape": list(SHAPES), "outside": np.round(shares, ROUNDING)})


def measure() -> pd.DataFrame:
    """Returns the errors against κ_true. The data come from closed forms that know nothing of κ_true."""
    cases = [
        ("disk", 2.0, of_disk(CENTER, RADIUS, 2), eccentric_disk(CENTER, RADIUS, 2, M)),
        ("disk", 10.0, of_disk(CENTER, RADIUS, 10), eccentric_disk(CENTER, RADIUS, 10, M)),
        ("loop", 2.0, of_ring(*LOOP, 2), concentric_layers(LOOP, [1, 2], M)),
    ]
    return pd.DataFrame(
        {"shape": shape, "conductivity": conductivity} | row
        for shape, conductivity, kappa, data in cases
        for row in _rows(kappa, data)
    )


def _rows(kappa: NestedDisks, exact: Array) -> Iterator[dict[str, Any]]:
    """Varies m at the least noise, and then the noise at the most currents. Errors are over ‖κ_true‖."""
    projection = kappa.projection(M)
    targets = {m: Estimate(zernike.truncated(projection, m), kappa.norm) for m in (*FEWER_CURRENTS, M)}
    for m, noise in [*((m, min(NOISES)) for m in FEWER_CURRENTS), *((M, noise) for noise in NOISES)]:
        target, data, alpha = targets[m], exact[:m, :m], paper_alpha(m, noise)
        size, image = np.linalg.norm(data), zernike.regularised(add_noise(data, noise, seed=0), alpha)
        errors = {
            "projection": np.sqrt(target.unseen),
            "regularisation": np.linalg.norm(image - target.projection),
            "claimed_bound": claimed_noise_term(m, noise) * size,
            "error": target.error(image),
            "bound": target.bound(alpha, noise * float(size)),
        }
        yield {"m": m, "noise": noise} | {name: float(error) / kappa.norm for name, error in errors.items()}


def draw(table: pd.DataFrame) -> Figure:
    cases = table[table.m == M].groupby(["shape", "conductivity"], sort=False)
    curves = {f"{shape}, σ = {conductivity:g}": rows for (shape, conductivity), rows in cases}
    return draw_error_and_bound(curves, dict.fromkeys(curves, 0.5))


def draw_profile() -> Figure:
    """Draws the loop's κ_true along a radius."""
    figure, [[ax]] = page_figure(1, 1, 2.3)
    radii = np.linspace(0, 1, 1000, endpoint=False) + 0.0005
    in_loop = (radii > LOOP[0]) & (radii < LOOP[1])
    ax.fill_between(radii, in_loop * kappa_of(np.array(2.0)), color="0.85", label="the loop, with its κ*")
    ax.plot(radii, of_ring(*LOOP, 2).values(radii), color=COLOURS[0], label="the exact solution")
    label_axes(ax, "distance r from the centre", "κ", "")
    ax.set(xlim=(0, 1))
    return figure


if __name__ == "__main__":
    with running(snakemake):
        table = measure()
        tables = {"true_kappa": table, "existence": measure_existence()}
        write_study(snakemake.output, tables, {"true_kappa": draw(table), "loop_profile": draw_profile()})
