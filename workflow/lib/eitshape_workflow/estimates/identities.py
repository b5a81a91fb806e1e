"""The measurements that need no table: equalities, each as a relative defect, and ratios of errors."""

from collections.abc import Callable
from functools import partial
from itertools import product

import numpy as np
from scipy.linalg import orth

from eitshape.api.reconstructor import Reconstructor
from eitshape.common.arrays import Array
from eitshape.forward.closed_forms import concentric_layers, eccentric_disk
from eitshape.forward.continuum import simulate_matrix
from eitshape.forward.currents import background_gradients
from eitshape.forward.integrals import integral_matrix
from eitshape.forward.noise import add_noise
from eitshape.geometry.medium import Medium
from eitshape.geometry.mesh import as_points, disk_mesh
from eitshape.geometry.outlines import circle
from eitshape.geometry.phantom import Inclusion, Phantom
from eitshape.geometry.quadrature import disk_quadrature
from eitshape.inverse import zernike
from eitshape.inverse.alpha import logarithmic_alpha, paper_alpha
from eitshape.inverse.projection import project_phantom
from eitshape.inverse.spaces import Space
from eitshape.io.descriptions.phantoms import phantom_from
from eitshape.solving.matrices import MatrixProblem
from eitshape_workflow.estimates.stability import Estimate
from eitshape_workflow.estimates.theory import (
    CENTER,
    LOOP,
    RADIUS,
    bump_projection,
    fitted_slope,
    regularisation_bound,
)
from eitshape_workflow.estimates.true_kappa import of_disk, of_ring, share_outside_range

M, ALPHA = 8, 1e-3


def _data() -> Array:
    return add_noise(zernike.linear_data_of(bump_projection(0, M)), 0.01, seed=0)


def distance_to_minimiser() -> float:
    problem = MatrixProblem(Space(disk_mesh(0.1)), M)
    solved, minimised = (
        Reconstructor(problem).reconstruct(_data(), alpha=ALPHA, method=method).images.coefficients
        for method in ("direct", "iterative")
    )
    return float(np.linalg.norm(solved - minimised) / np.linalg.norm(solved))


def distance_to_span() -> float:
    space, exact = Space(disk_mesh(0.05), 2), zernike.regularised(_data(), ALPHA)
    discrete = Reconstructor(MatrixProblem(space, M)).reconstruct(_data(), alpha=ALPHA).images.coefficients[0]
    return space.distance(discrete, partial(zernike.evaluate, exact)) / float(np.linalg.norm(exact))


def two_disks_outside_range() -> float:
    disks = tuple(Inclusion(circle(center, 0.25), 2.0) for center in (-0.3, 0.3))
    return share_outside_range(simulate_matrix(Phantom(disks), M))


def true_kappa_defects() -> tuple[float, float]:
    """Returns ‖S(κ_true) − V‖ / ‖V‖ for a disk and for the loop, with the V of the closed forms."""
    cases = [
        (of_disk(CENTER, RADIUS, 10), eccentric_disk(CENTER, RADIUS, 10, 2 * M)),
        (of_ring(*LOOP, 2), concentric_layers(LOOP, [1, 2], 2 * M)),
    ]
    disk, ring = (
        float(np.linalg.norm(zernike.linear_data_of(kappa.projection(2 * M)) - data) / np.linalg.norm(data))
        for kappa, data in cases
    )
    return disk, ring


def worst_ratio(m: int, eigenvalues: Array, bound: Callable[..., Array] = regularisation_bound) -> float:
    """The largest ‖Πκ − κ_r‖ over a bound such as (3.16) with these eigenvalues, for several α and δ.

    κ runs through the Zernike basis, and the noise is −δV, which adds to the bias of the regularisation.
    """
    alphas, ratios = np.logspace(-4, 1, 11), []
    for coefficients, noise in product(np.eye(m * m // 4), (1e-1, 1e-3, 1e-5)):
        data = zernike.linear_data_of(coefficients)
        errors = np.linalg.norm(zernike.regularised((1 - noise) * data, alphas) - coefficients, axis=1)
        ratios.append(errors / bound(alphas, noise, eigenvalues, float(np.linalg.norm(data))))
    return float(np.max(ratios))


def attained_share(noise: float, bound: Callable[..., Array]) -> float:
    """Returns the worst error over a bound, at m = 2 and the α that minimises (3.16).

    There is then only one eigenvalue, so that nothing but the cross term can make (3.16) loose.
    """
    target, eigenvalues = Estimate(np.ones(1), 1.0), zernike.eigenvalues(2)
    alpha = eigenvalues[0] * (3 + noise) * noise / (1 - noise)
    size = float(np.linalg.norm(zernike.linear_data_of(target.projection)))
    return target.worst_error(alpha, noise * size) / float(bound(alpha, noise, eigenvalues, size))


def growth_of_whole_error() -> float:
    """Returns the order in 1/h of ‖κ − κ_r^h‖ over the estimate of Theorem 3.4, as h, α and δ fall together.

    κ lies in the span of the products, since the estimate's term in m would otherwise hide the rest.
    """
    kappa, sizes, ratios = bump_projection(0, 4), np.array([0.3, 0.2, 0.12]), []
    for h in sizes:
        space, alpha = Space(disk_mesh(h)), h / 100
        noise = alpha**4
        data = (1 - noise) * zernike.linear_data_of(kappa)
        [image] = Reconstructor(MatrixProblem(space, 4)).reconstruct(data, alpha=alpha).images.coefficients
        estimate = h + np.sqrt(alpha**2 + (noise / alpha) ** 2 + (1 + 1 / alpha**2) * noise)
        ratios.append(space.distance(image, partial(zernike.evaluate, kappa)) / estimate)
    return fitted_slope(1 / sizes, np.array(ratios))


def logarithmic_over_paper() -> float:
    """Returns the ratio of the two rules' errors for a large and nearly insulating ellipse, at 1 % noise."""
    m, noise = 32, 0.01
    phantom = phantom_from(
        {"inclusions": [{"shape": "ellipse", "semi_axes": [0.8, 0.3], "conductivity": 0.05}]}
    )
    data = add_noise(integral_matrix(phantom, m, Medium()), noise, seed=0)
    images = zernike.regularised(data, np.array([logarithmic_alpha(m, noise), paper_alpha(m, noise)]))
    logarithmic, paper = Estimate(*project_phantom(phantom, m)).error(images)
    return float(logarithmic / paper)


def lemma_defects() -> tuple[float, float]:
    """Lemmas 3.1 and 3.2 as printed, with T from the literal products and an exact quadrature."""
    z, weights = disk_quadrature(0, 1, 2 * M)
    gradients = background_gradients(z, M)
    products = (gradients[:, None] * gradients.conj()).real.reshape(M * M, -1) * np.sqrt(weights)
    basis = orth(products.T).T  # the ζ̂ at the points, times the roots of their weights
    matrix = products @ basis.T  # T
    gram, projection = matrix.T @ matrix, bump_projection(0, M)
    gamma = np.linalg.solve(gram, matrix.T @ zernike.linear_data_of(projection).ravel())
    beta = np.linalg.solve(ALPHA * np.eye(len(gram)) + gram, matrix.T @ _data().ravel())

    def defect(coefficients: Array, expected: Array) -> float:
        values = zernike.evaluate(expected, as_points(z)) * np.sqrt(weights)
        return float(np.linalg.norm(coefficients @ basis - values) / np.linalg.norm(values))

    return defect(gamma, projection), defect(beta, zernike.regularised(_data(), ALPHA))
