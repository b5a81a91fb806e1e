"""Three rules for α against the best α, on random scenes to which none of them was fitted."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from eitshape_workflow.jobs import running

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from eitshape.common.arrays import Array
from eitshape.forward.matrix import exact_matrix
from eitshape.forward.noise import add_noise, seed_from
from eitshape.geometry.domain import UNIT_DISK
from eitshape.geometry.medium import Medium
from eitshape.geometry.mesh import disk_mesh
from eitshape.geometry.phantom import Phantom
from eitshape.geometry.scenes import random_phantom
from eitshape.inverse.alpha import choose_alpha
from eitshape.inverse.paper import observe_matrices
from eitshape.inverse.spaces import Space
from eitshape.plotting.style import page_figure, percent
from eitshape.solving.matrices import MatrixProblem
from eitshape_workflow.estimates.spectral import ImageErrors
from eitshape_workflow.figures.studies import label_axes, legend_below, lettered, rule_style, write_study
from eitshape_workflow.statistics import scene_means

RULES = ("paper", "logarithmic", "auto")
CONTRASTS = {"1.5 to 3": (1.5, 3.0), "5 to 20": (5.0, 20.0)}  # or their inverses
SCENES = 15  # for each range of contrasts
CURRENTS, NOISES = (8, 16, 32, 48), (0.05, 0.01, 1e-3, 1e-4)
WORST_CURRENTS = 32  # the paper's m, at which the worst noise is sought too
H = 0.03
SEARCHED = np.logspace(-9, -1, 33)
STRAIGHTENING = 0.004  # radii; it makes ellipses of 120 corners into polygons that are quick to simulate


def scene_of(contrast: str, number: int) -> Phantom:
    """Makes a scene of the ready shape `random`, with its contrasts drawn anew from this range."""
    seed = seed_from("new scene", contrast, number)
    generator, inclusions = np.random.default_rng(seed), []
    for item in random_phantom(seed, UNIT_DISK).inclusions:
        logarithm = generator.uniform(*np.log(CONTRASTS[contrast])) * np.sign(item.conductivity - 1)
        region = item.region.simplify(STRAIGHTENING)
        inclusions.append(replace(item, region=region, conductivity=float(np.exp(logarithm))))
    return Phantom(tuple(inclusions))


def measure() -> pd.DataFrame:
    """Returns a row for each scene, m and noise, with each rule's L² error over that of the best α."""
    space = Space(disk_mesh(H))
    problems, rows = [MatrixProblem(space, m) for m in CURRENTS], []
    for contrast in CONTRASTS:
        for number in range(SCENES):
            phantom = scene_of(contrast, number)
            data = exact_matrix(phantom, max(CURRENTS), Medium(), "integral")
            kappa = phantom.kappa(space.mesh.centroids)
            for problem in problems:
                case = {"contrast": contrast, "scene": number, "m": problem.currents}
                exact = data[: problem.currents, : problem.currents]
                rows += [case | row for row in _rows(problem, exact, kappa, seed_from(*case.values()))]
    return pd.DataFrame(rows)


def _rows(problem: MatrixProblem, exact: Array, kappa: Array, seed: int) -> Iterator[dict[str, Any]]:
    errors = ImageErrors(problem.solver, kappa, kappa**2 @ problem.space.mass)
    for noise in NOISES:
        frames = np.array([exact, add_noise(exact, noise, seed_from(seed, noise))])
        norms = np.linalg.norm(frames, axis=(1, 2))
        observation = observe_matrices(problem.solver, frames, norms, problem.medium)
        clean, noisy = observation.spectrum
        chosen = [choose_alpha(rule, observation, noise, problem.currents)[1] for rule in RULES]
        alphas = np.append(chosen, SEARCHED)
        white = errors.of(noisy, alphas)
        yield {"noise": noise, "noise_model": "white"} | dict(zip(RULES, white / white.min()))
        if problem.currents == WORST_CURRENTS:
            worst = errors.worst(clean, alphas, noise * norms[0])
            # The α of `auto` would change with the noise, so the worst noise for it is not known.
            yield {"noise": noise, "noise_model": "worst"} | dict(zip(RULES[:2], worst / worst.min()))


def draw(table: pd.DataFrame) -> Figure:
    figure, [axes] = page_figure(1, 2, 2.5)
    axes[1].sharey(axes[0])
    for ax, (contrast, rows) in zip(axes, table[table.noise_model == "white"].groupby("contrast")):
        for rule in RULES:
            means = scene_means(rows, ["noise"], rule)
            ax.errorbar(means.index, means["mean"], means.half_width, **rule_style(rule), capsize=2)
        ax.set(xscale="log")
        label_axes(ax, "noise δ", "error over that of the best α", f"contrast {contrast}", ticks=())
        ax.set_xticks(NOISES, map(percent, NOISES))
    return lettered(legend_below(figure, columns=3))


if __name__ == "__main__":
    with running(snakemake):
        table = measure()
        write_study(snakemake.output, {"new_scenes": table}, {"new_scenes": draw(table)})
