"""The rules for α against the best α, which only the truth can tell."""

from collections.abc import Mapping
from itertools import product

import numpy as np
import pandas as pd

from eitshape.arrays import Array
from eitshape.forward.noise import add_noise, seed_from
from eitshape.geometry.phantom import Phantom
from eitshape.inverse.alpha import RULES
from eitshape.inverse.paper import observe_matrices
from eitshape.reconstructor import Reconstructor
from eitshape.shapes.matrix_problem import MatrixProblem
from eitshape.shapes.scores import Truth

NOISES, SEEDS = (0.05, 0.01, 0.001), 10
SEARCHED = np.logspace(-10, -2, 41)


def table(problem: MatrixProblem, cases: Mapping[str, tuple[Phantom, Array]]) -> pd.DataFrame:
    """Means over the seeds. The best α is chosen for each noise draw."""
    truths = {name: Truth(phantom, problem.space) for name, (phantom, _) in cases.items()}
    rows = []
    for (name, (_, data)), noise in product(cases.items(), NOISES):
        frames = np.array([add_noise(data, noise, seed_from(name, noise, seed)) for seed in range(SEEDS)])
        truth, case = truths[name], {"shape": name, "noise": noise}
        errors = _errors_over_alpha(problem, frames, truth)
        best = {"alpha": np.median(SEARCHED[errors.argmin(axis=0)]), "l2_error": errors.min(axis=0).mean()}
        rows.append(case | {"alpha_rule": "best"} | best)
        for rule in RULES:
            solution = Reconstructor(problem).reconstruct(frames, alpha=rule, noise=noise).solution
            dice = np.mean([truth.dice(solution.outcomes[seed].shapes) for seed in range(SEEDS)])
            scores = {"l2_error": truth.l2_error(solution.coefficients).mean(), "dice": dice}
            rows.append(case | {"alpha_rule": rule, "alpha": np.median(solution.alphas)} | scores)
    return pd.DataFrame(rows)


def _errors_over_alpha(problem: MatrixProblem, frames: Array, truth: Truth) -> Array:
    """(α, frames). Under the L² penalty the eigenvectors give orthogonal images, so none need be formed."""
    solver, (projection, square) = problem.solver, truth.projection
    spectrum = observe_matrices(solver, frames, np.linalg.norm(frames, axis=(1, 2)), problem.medium).spectrum
    amplitudes = spectrum / (solver.eigenvalues + SEARCHED[:, None, None])
    overlaps = solver.spectrum(solver.predict(projection[None]))[0]
    return np.sqrt(1 + (amplitudes**2 @ solver.eigenvalues - 2 * amplitudes @ overlaps) / square)
