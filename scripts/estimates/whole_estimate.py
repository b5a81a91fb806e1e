"""The whole estimate, with the errors of the mesh and of linearising, and what it means for α."""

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
from eitshape.plotting.style import line_style
from eitshape.shapes.scores import Truth
from eitshape.solving.matrices import MatrixProblem
from eitshape_workflow.estimates.stability import RULES, Estimate
from eitshape_workflow.examples import SEVEN_SHAPES
from eitshape_workflow.figures.studies import label_axes, lettered, three_panels, write_study
from eitshape_workflow.intermediates import read_data, read_mesh, read_truth

NOISES = (0.05, 0.01, 1e-3, 1e-4, 1e-5)
LABELS = {"paper": "the paper's α", "higher_power": "α = δ^1.75/m"}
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
        for rule in LABELS:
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
            yield row | {"over_best": estimate.error(duals @ operator) / least}


def draw(table: pd.DataFrame) -> Figure:
    figure, [whole, linear, real] = three_panels()
    for index, (rule, label) in enumerate(LABELS.items()):
        rows = table[table.alpha_rule == rule]
        means = rows[rows.data == "real"].groupby("noise")[["error", "bound"]].mean()
        whole.loglog(means.error, **line_style(index), label=label)
        whole.loglog(means.bound, "--", color=line_style(index)["color"], linewidth=0.9)
        for ax, kind in ((linear, "linear"), (real, "real")):
            ax.semilogx(
                rows[rows.data == kind].groupby("noise").over_best.mean(), **line_style(index), label=label
            )
    label_axes(whole, "noise δ", "‖κ* − κᵣʰ‖ / ‖κ*‖", "real data; dashed: bound")
    for ax, kind in ((linear, "linear"), (real, "real")):
        label_axes(ax, "noise δ", "error over that of the best α", f"{kind} data")
    figure.suptitle("Means over the seven shapes", fontsize="medium")
    return lettered(figure)


if __name__ == "__main__":
    with running(snakemake) as task:
        table = measure(task["m"], snakemake.input.mesh, snakemake.input.forwards)
        write_study(table, draw(table), snakemake.output.tables, snakemake.output.figures)
