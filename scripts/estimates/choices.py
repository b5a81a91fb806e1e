"""The paper's claims about its examples, over a grid of plausible objects, contrasts and kinds of noise."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

from eitshape_workflow.jobs import running

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from scipy.optimize import brentq

from eitshape.api.reconstructor import Reconstructor
from eitshape.common.arrays import Array
from eitshape.forward.continuum import simulate_matrix
from eitshape.forward.integrals import integral_matrix
from eitshape.forward.noise import add_noise, seed_from
from eitshape.geometry.medium import Medium
from eitshape.geometry.mesh import disk_mesh
from eitshape.inverse.alpha import paper_alpha
from eitshape.inverse.moments import reduction
from eitshape.inverse.spaces import Space
from eitshape.io.descriptions.phantoms import phantom_from
from eitshape.shapes.half_peak import half_peak_labels, topology_of
from eitshape.shapes.scores import dice, true_shapes
from eitshape.shapes.shape import labels_of
from eitshape.solving.matrices import MatrixProblem
from eitshape_workflow.estimates.choices import CONDUCTIVITIES, DRAWS, NOISES, OBJECTS, phantom_of
from eitshape_workflow.estimates.spectral import ImageErrors
from eitshape_workflow.examples import FIGURES, SATISFACTORY
from eitshape_workflow.figures.choices import choices_figure, loops_figure
from eitshape_workflow.figures.studies import write_study

M, H = 32, 0.02  # the paper's
USUAL_NOISE, CIRCLE_NOISE = 0.01, 0.05
CIRCLE_H = 0.15  # of the quadratic elements for a smooth circle, whose V is then good to 0.1 %


@dataclass(frozen=True, eq=False)
class Trial:
    """One object of one contrast, with the frames of all kinds and draws of noise."""

    problem: MatrixProblem
    frames: Array
    alpha: float  # by the paper's rule
    labels: Array  # the true ones
    errors: ImageErrors

    def outlines(self, alphas: Array | None = None) -> tuple[Array, Array]:
        """Returns for each frame whether the object is found, and the Dice overlap at half the peak.

        Without an α for each frame, that of the rule is used.
        """
        if alphas is None:
            images = self.images(self.frames, self.alpha)
        else:
            images = np.vstack(list(map(self.images, self.frames, alphas)))
        regions = [half_peak_labels(self.problem.raster.image(kappa)) for kappa in images]
        overlaps = np.array([dice(labels, self.labels) for labels in regions])
        has_topology = np.all(np.array(list(map(topology_of, regions))) == topology_of(self.labels), axis=1)
        return has_topology & (overlaps >= SATISFACTORY), overlaps

    def is_worse(self, alpha: float) -> Array:
        """Tells for each frame whether this α gives a larger L² error than the paper's rule does."""
        errors, errors_of_rule = self.errors.of(self.spectra(), np.array([[alpha], [self.alpha]]))
        return errors > errors_of_rule

    def spectra(self) -> Array:
        return self.problem.solver.spectrum(self.frames.reshape(-1, M * M) @ reduction(M).T)

    def images(self, frames: Array, alpha: float) -> Array:
        return Reconstructor(self.problem).reconstruct(frames, alpha=alpha, objects=False).kappa


def unsquared_alpha(eigenvalues: Array, spectrum: Array, alpha: float) -> float:
    """Returns the β for which the penalty β‖κ‖² has the same minimiser as α‖κ‖. There 2β‖κ‖ = α."""

    def excess(log_beta: float) -> float:
        beta = np.exp(log_beta)
        return float(
            2 * beta * np.linalg.norm(np.sqrt(eigenvalues) * spectrum / (eigenvalues + beta)) - alpha
        )

    return float(np.exp(brentq(excess, -30, 30)))


def measure(problem: MatrixProblem) -> pd.DataFrame:
    """Returns the share of the draws in which a claim holds, for each object, contrast and kind of noise."""
    rows = []
    for kind, objects in OBJECTS.items():
        for name, conductivity in product(objects, CONDUCTIVITIES):
            case = {"object": name, "conductivity": conductivity}
            for claim, outcomes in _outcomes(kind, _trial(problem, kind, name, conductivity)):
                for model, draws in zip(NOISES, outcomes.reshape(len(NOISES), DRAWS)):
                    row = {"claim": claim} | case | {"noise_model": model}
                    rows.append(row | {"cases": DRAWS, "share": draws.mean()})
    return pd.DataFrame(rows).sort_values("claim", kind="stable")


def _trial(problem: MatrixProblem, kind: str, name: str, conductivity: float) -> Trial:
    phantom = phantom_from(phantom_of(OBJECTS[kind][name], conductivity))
    if kind == "circle":
        noise, exact = CIRCLE_NOISE, simulate_matrix(phantom, M, CIRCLE_H)
    else:
        noise, exact = USUAL_NOISE, integral_matrix(phantom, M, Medium())
    frames = [
        add_noise(exact, noise, seed_from(name, conductivity, model, draw), NOISES[model])
        for model, draw in product(NOISES, range(DRAWS))
    ]
    kappa = phantom.kappa(problem.space.mesh.centroids)
    errors = ImageErrors(problem.solver, kappa, kappa**2 @ problem.space.mass)
    return Trial(problem, np.array(frames), paper_alpha(M, noise), labels_of(true_shapes(phantom)), errors)


def _outcomes(kind: str, trial: Trial) -> Iterator[tuple[str, Array]]:
    """Gives each claim about this kind of object, and for each frame whether it holds."""
    is_found, overlaps = trial.outlines()
    if kind in ("circle", "arch"):
        [[large, small, _]] = FIGURES[f"example1_{kind}"]
        yield f"example1_{kind}_found", is_found
        yield "example1_alpha_too_large", trial.is_worse(float(large.alpha))
        yield "example1_alpha_too_small", trial.is_worse(float(small.alpha))
    elif kind == "single":
        # An iteration that has converged gives the minimiser of its functional, so none needs to be run.
        eigenvalues = trial.problem.solver.eigenvalues
        alphas = np.array([unsquared_alpha(eigenvalues, row, trial.alpha) for row in trial.spectra()])
        is_found_by_iteration, overlaps_of_iteration = trial.outlines(alphas)
        yield "example2_both_found", is_found & is_found_by_iteration
        yield "example2_sharper", overlaps > overlaps_of_iteration
    else:
        yield "example3_loop_found" if kind == "loop" else "example3_two_circles_found", is_found


def by_claim(cases: pd.DataFrame) -> pd.DataFrame:
    """Sums up the cases of each claim. All of its rows have equally many."""
    return cases.groupby("claim", as_index=False).agg({"cases": "sum", "share": "mean"})


def draw_loops(problem: MatrixProblem, cases: pd.DataFrame) -> Figure:
    """Draws the first draw of each loop, for the conductivity 2 and white noise."""
    images = {}
    for name in OBJECTS["loop"]:
        trial = _trial(problem, "loop", name, 2.0)
        [kappa] = trial.images(trial.frames[0], trial.alpha)
        images[name] = problem.raster.image(kappa)
    return loops_figure(images, cases.groupby("object").share.mean())


if __name__ == "__main__":
    with running(snakemake):
        problem = MatrixProblem(Space(disk_mesh(H)), M)
        cases = measure(problem)
        figures = {"choices": choices_figure(cases), "loops": draw_loops(problem, cases)}
        write_study(snakemake.output, {"choices": by_claim(cases), "choice_cases": cases}, figures)
