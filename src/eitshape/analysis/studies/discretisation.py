"""‖κ_r − κ_r^h‖ against h, for each degree."""

from functools import partial
from itertools import product

import numpy as np
import pandas as pd

from eitshape.analysis.estimates import bump_projection
from eitshape.geometry.mesh import disk_mesh
from eitshape.inverse import zernike
from eitshape.inverse.alpha import paper_alpha
from eitshape.inverse.spaces import DEGREES, Space
from eitshape.shapes.matrix_problem import MatrixProblem
from eitshape.shapes.methods import Solve

CURRENTS = (8, 32)
NOISE = 0.01  # only sets α; the data are exact
SIZES = (0.2, 0.14, 0.1, 0.07, 0.05, 0.035, 0.025)


def table(solve: Solve) -> pd.DataFrame:
    rows = []
    for m, h in product(CURRENTS, SIZES):
        data = zernike.linear_data_of(bump_projection(0, m))
        alpha = paper_alpha(m, NOISE)
        mesh = disk_mesh(h)
        exact = partial(zernike.evaluate, zernike.regularised(data, alpha))
        side = np.sqrt(4 / np.sqrt(3) * mesh.volumes.mean())  # of an equilateral cell of the mean area
        for degree in DEGREES:
            space = Space(mesh, degree)
            solution = solve(MatrixProblem(space, m), data, alpha=alpha)
            error = space.distance(solution.coefficients[0], exact, degree + 3)
            rows.append({"m": m, "degree": degree, "h": side, "cells": len(mesh.cells), "error": error})
    return pd.DataFrame(rows)
