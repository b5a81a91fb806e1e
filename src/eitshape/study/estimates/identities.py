"""The paper's statements that are equalities, each as a relative defect."""

from functools import partial

import numpy as np

from eitshape.arrays import Array
from eitshape.forward.continuum import simulate_matrix
from eitshape.forward.noise import add_noise
from eitshape.geometry.mesh import disk_mesh
from eitshape.geometry.outlines import circle
from eitshape.geometry.phantom import Inclusion, Phantom
from eitshape.inverse import zernike
from eitshape.inverse.moments import reduction
from eitshape.inverse.spaces import Space
from eitshape.reconstructor import Reconstructor
from eitshape.shapes.matrix_problem import MatrixProblem
from eitshape.study.estimates.theory import bump_projection

M, ALPHA = 8, 1e-3


def _data() -> Array:
    return add_noise(zernike.linear_data_of(bump_projection(0, M)), 0.01, seed=0)


def distance_to_minimiser() -> float:
    problem = MatrixProblem(Space(disk_mesh(0.1)), M)
    solved, minimised = (
        Reconstructor(problem).reconstruct(_data(), alpha=ALPHA, method=method).solution.coefficients
        for method in ("direct", "iterative")
    )
    return float(np.linalg.norm(solved - minimised) / np.linalg.norm(solved))


def distance_to_span() -> float:
    space, exact = Space(disk_mesh(0.05), 2), zernike.regularised(_data(), ALPHA)
    discrete = (
        Reconstructor(MatrixProblem(space, M)).reconstruct(_data(), alpha=ALPHA).solution.coefficients[0]
    )
    return space.distance(discrete, partial(zernike.evaluate, exact)) / float(np.linalg.norm(exact))


def share_outside_range() -> float:
    disks = tuple(Inclusion(circle(center, 0.25), 2.0) for center in (-0.3, 0.3))
    data = simulate_matrix(Phantom(disks), M).ravel()
    return float(np.linalg.norm(data - reduction(M).T @ (reduction(M) @ data)) / np.linalg.norm(data))
