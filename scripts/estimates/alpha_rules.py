"""The rules for α against the best α, which only the truth can tell."""

from collections.abc import Mapping, Sequence
from itertools import product

from eitshape_workflow.jobs import running

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from eitshape.api.reconstructor import Reconstructor
from eitshape.common.arrays import Array
from eitshape.forward.noise import add_noise, seed_from
from eitshape.geometry.phantom import Phantom
from eitshape.inverse.alpha import FIRST_RULES
from eitshape.inverse.paper import observe_matrices
from eitshape.inverse.spaces import Space
from eitshape.plotting.style import percent
from eitshape.shapes.scores import Truth
from eitshape.solving.matrices import MatrixProblem
from eitshape_workflow.estimates.spectral import ImageErrors
from eitshape_workflow.examples import SEVEN_SHAPES
from eitshape_workflow.figures.studies import (
    label_axes,
    lettered,
    rule_style,
    share_legend,
    three_panels,
    write_study,
)
from eitshape_workflow.intermediates import read_data, read_mesh, read_truth

NOISES, SEEDS = (0.05, 0.01, 0.001), 10
SEARCHED = np.logspace(-10, -2, 41)


def measure_on_files(m: int, mesh: str, forwards: Sequence[str]) -> pd.DataFrame:
    """`forwards` hold the data of the seven shapes, in their order."""
    cases = {shape: (read_truth(path), read_data(path)[0]) for shape, path in zip(SEVEN_SHAPES, forwards)}
    return measure(MatrixProblem(Space(read_mesh(mesh)), m), cases)


def measure(problem: MatrixProblem, cases: Mapping[str, tuple[Phantom, Array]]) -> pd.DataFrame:
    """Means over the seeds. The best α is chosen for each noise draw."""
    truths = {
        name: Truth(phantom, problem.space, raster=problem.raster) for name, (phantom, _) in cases.items()
    }
    rows = []
    for (name, (_, data)), noise in product(cases.items(), NOISES):
        frames = np.array([add_noise(data, noise, seed_from(name, noise, seed)) for seed in range(SEEDS)])
        truth, case = truths[name], {"shape": name, "noise": noise}
        errors = _errors_over_alpha(problem, frames, truth)
        best = {"alpha": np.median(SEARCHED[errors.argmin(axis=0)]), "l2_error": errors.min(axis=0).mean()}
        rows.append(case | {"alpha_rule": "best"} | best)
        for rule in FIRST_RULES:
            result = Reconstructor(problem).reconstruct(frames, alpha=rule, noise=noise)
            dice = np.mean([truth.dice(outcome.shapes) for outcome in result.outcomes])
            scores = {"l2_error": truth.l2_error(result.images.coefficients).mean(), "dice": dice}
            scores["dice_half_peak"] = np.mean(
                [truth.half_peak_scores(row, counted=False)["dice_half_peak"] for row in result.kappa]
            )
            rows.append(case | {"alpha_rule": rule, "alpha": np.median(result.alpha)} | scores)
    return pd.DataFrame(rows)


def _errors_over_alpha(problem: MatrixProblem, frames: Array, truth: Truth) -> Array:
    """(α, frames)"""
    norms = np.linalg.norm(frames, axis=(1, 2))
    spectra = observe_matrices(problem.solver, frames, norms, problem.medium).spectrum
    return ImageErrors(problem.solver, *truth.projection).of(spectra, SEARCHED[:, None])


def draw(table: pd.DataFrame) -> Figure:
    figure, axes = three_panels()
    columns = {"alpha": "median α", "l2_error": "mean relative L² error", "dice": "mean Dice, by our search"}
    for ax, (column, label) in zip(axes, columns.items()):
        for rule, rows in table.groupby("alpha_rule", sort=False):
            curve = rows.groupby("noise")[column].agg("median" if column == "alpha" else "mean").dropna()
            if len(curve):
                ax.plot(curve, **rule_style(rule))
        ax.set(xscale="log", yscale="log" if column == "alpha" else "linear")
        label_axes(
            ax,
            "noise δ",
            label,
            column.replace("l2_error", "error").replace("alpha", "α").replace("dice", "Dice"),
        )
        ax.set_xticks(table.noise.unique(), map(percent, table.noise.unique()))
    return lettered(share_legend(figure))


if __name__ == "__main__":
    with running(snakemake) as task:
        table = measure_on_files(task["m"], snakemake.input.mesh, snakemake.input.forwards)
        write_study(snakemake.output, {"alpha_rules": table}, {"alpha_rules": draw(table)})
