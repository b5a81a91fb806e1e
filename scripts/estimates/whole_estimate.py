"""The bound on ‖κ* − κ_r^h‖, with the errors of the mesh and of linearising, and what it means for α."""

from collections.abc import Iterator, Sequence
from itertools import product
from typing import Any

from eitshape_workflow.jobs import running

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from scipy.linalg import block_diag

from eitshape.common.arrays import Array
from eitshape.forward.noise import add_noise, seed_from
from eitshape.geometry.phantom import Phantom
from eitshape.inverse import zernike
from eitshape.inverse.moments import reduction
from eitshape.inverse.projection import project_phantom
from eitshape.inverse.spaces import Space
from eitshape.plotting.style import line_style, page_figure
from eitshape.shapes.scores import Truth
from eitshape.solving.matrices import MatrixProblem
from eitshape_workflow.estimates.stability import RULES, Estimate
from eitshape_workflow.examples import SEVEN_SHAPES
from eitshape_workflow.figures.studies import label_axes, write_study
from eitshape_workflow.intermediates import read_data, read_mesh, read_truth

NOISES = (0.05, 0.01, 1e-3, 1e-4, 1e-5)
COMPARED = ("paper", "higher_power")
SEARCHED = np.logspace(-12, -2, 41)


def measure(m: int, mesh: str, forwards: Sequence[str]) -> pd.DataFrame:
    """`forwards` hold the data of the seven shapes, in their order."""
    problem = MatrixProblem(Space(read_mesh(mesh)), m)
    cases = zip(SEVEN_SHAPES, forwards)
    return pd.DataFrame(
        row for name, path in cases for row in _rows(problem, name, read_truth(path), read_data(path)[0])
    )


def _rows(problem: MatrixProblem, name: str, phantom: Phantom, real: Array) -> Iterator[dict[str, Any]]:
    m, solver = problem.currents, problem.solver
    estimate = Estimate(*project_phantom(phantom, m))
    truth = Truth(phantom, problem.space)
    linear = zernike.linear_data_of(estimate.projection)
    operator = block_diag(*(zernike.block(m, frequency) for frequency, _ in zernike.blocks(m)))
    gram = operator @ operator.T
    for (kind, exact), noise in product({"linear": linear, "real": real}.items(), NOISES):
        data = add_noise(exact, noise, seed_from(name, noise))
        least = estimate.error(zernike.regularised(data, SEARCHED)).min()
        for rule in COMPARED:
            alpha, reduced = RULES[rule](m, noise), reduction(m) @ data.ravel()
            # κ_r = S*y, and its cell means are P⁻¹Aᵀy. So the two Gram matrices give all norms on the mesh.
            duals = np.linalg.solve(gram + alpha * np.eye(len(gram)), reduced)
            lost = (gram - solver.gram) @ duals  # S(η), for what the cell means leave of κ_r
            mesh_bound = np.sqrt(max(duals @ lost, 0) + lost @ lost / alpha)
            discrete = np.linalg.solve(solver.gram + alpha * np.eye(len(gram)), reduced)
            [kappa] = solver.expand(discrete[None])
            bound = estimate.bound(alpha, float(np.linalg.norm(data - linear))) + mesh_bound
            row = {"shape": name, "data": kind, "noise": noise, "alpha_rule": rule, "alpha": alpha}
            row["linearisation"] = np.linalg.norm(exact - linear) / np.linalg.norm(exact)
            [row["error"]] = truth.l2_error(kappa[None])
            row |= {"mesh_bound": mesh_bound / estimate.norm, "bound": bound / estimate.norm}
            row["over_best"] = estimate.error(duals @ operator) / least
            in_range = float(np.linalg.norm(reduced - reduction(m) @ linear.ravel()))
            yield row | {"bound_in_range": (estimate.bound(alpha, in_range) + mesh_bound) / estimate.norm}


def draw(table: pd.DataFrame) -> Figure:
    figure, [[ax]] = page_figure(1, 1, 2.5)
    rows = table.query("data == 'real' and alpha_rule == 'paper'")
    means = rows.groupby("noise")[["error", "bound", "bound_in_range"]].mean()
    ax.loglog(means.bound, **line_style(1), label="the bound, with all of the data's error")
    ax.loglog(means.bound_in_range, **line_style(2), label="the bound, with its part in the range of S")
    ax.axhline(1, color="black", linestyle="--", linewidth=0.9, label="the error of an empty image")
    ax.loglog(means.error, **line_style(0), label="the error")
    label_axes(ax, "noise δ", "‖κ* − κᵣʰ‖ / ‖κ*‖", "")
    return figure


if __name__ == "__main__":
    with running(snakemake) as task:
        table = measure(task["m"], snakemake.input.mesh, snakemake.input.forwards)
        write_study(snakemake.output, {"whole_estimate": table}, {"whole_estimate": draw(table)})
