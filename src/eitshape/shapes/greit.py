"""GREIT's figures of merit for the image of one small target (Adler et al., Physiol. Meas. 30, S35, 2009).

Q is the set of cells on which κ has the target's sign, and is above a quarter of its peak. C is the disk, or
the ball, that has the size and the centroid of Q.
"""

import numpy as np

from eitshape.common.arrays import Array
from eitshape.geometry.mesh import UNIT_BALL_VOLUMES, Mesh
from eitshape.shapes.shape import Shape

FIGURES_OF_MERIT = ("amplitude_response", "position_error", "blur", "shape_deformation", "ringing")


def figures_of_merit(kappa: Array, true_integral: float, target: Shape, mesh: Mesh) -> dict[str, float]:
    """Computes the figures from κ on the cells, and from ∫κ*.

    An image with nothing of the target's sign has only its amplitude.
    """
    volumes, centers, dimension = mesh.volumes, mesh.centroids, mesh.dimension
    figures = dict.fromkeys(FIGURES_OF_MERIT, np.nan)
    if true_integral:
        figures["amplitude_response"] = float(kappa @ volumes / true_integral)
    heights = np.sign(target.kappa) * kappa
    if heights.max() <= 0:
        return figures

    in_q = heights > heights.max() / 4
    size = volumes[in_q].sum()
    centroid = volumes[in_q] @ centers[in_q] / size
    radius = (size / UNIT_BALL_VOLUMES[dimension]) ** (1 / dimension)
    in_c = np.linalg.norm(centers - centroid, axis=1) <= radius
    middle = volumes @ centers / volumes.sum()
    figures["position_error"] = float(
        np.linalg.norm(target.center - middle) - np.linalg.norm(centroid - middle)
    )
    figures["blur"] = float((size / volumes.sum()) ** (1 / dimension))
    figures["shape_deformation"] = float(volumes[in_q & ~in_c].sum() / size)
    is_ringing = ~in_c & (heights < 0)
    if (within := heights[in_c] @ volumes[in_c]) > 0:
        figures["ringing"] = float(np.abs(heights[is_ringing]) @ volumes[is_ringing] / within)
    return figures
