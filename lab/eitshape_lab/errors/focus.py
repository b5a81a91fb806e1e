"""A prior for the objects that is focused on where a frame shows them.

In a long column or under a planar array, an object changes few of the values. A prior that spreads it over
the whole body expects a little signal in each, so those few would be taken for noise, or for faulty channels.
So the variance at each point is taken from a first image, by iteratively reweighted least squares (FOCUSS).
"""

import numpy as np

from eitshape.common.arrays import Array
from eitshape.shapes.lattice import Lattice
from eitshape_lab.errors.variances import Posterior
from eitshape_lab.gaussian import whitener

STEPS = 3  # of reweighting
RIDGE = 1e-3  # of the largest eigenvalue, in each image
ELSEWHERE = 3e-3  # of the mean variance that the image gives a value: what is left for the rest of the body


def focused_gram(first: Posterior, sensitivity: Array, lattice: Lattice) -> Array:
    """Returns the covariance that objects give to the transfer matrix, but for its scale.

    `first` is a fit under the even prior, and `sensitivity` has a column for each point of the lattice.
    """
    design = first.design
    matrix = design.from_transfer @ sensitivity
    data = first.parts.inside - design.inside @ first.errors
    norms = np.linalg.norm(matrix, axis=0)[lattice.neighbours].mean(axis=0)
    # Without the division, the image would lie at the electrodes.
    variances = 1 / (norms + np.finfo(float).eps * norms.max())
    even = variances / (variances @ norms**2)
    for _ in range(STEPS):
        gram = (matrix * variances) @ matrix.T
        root = whitener(gram + RIDGE * np.linalg.norm(gram) * np.eye(len(gram)))
        image = variances * (root @ data @ root @ matrix)
        sizes = (image**2)[lattice.neighbours].mean(axis=0)
        variances = sizes / (sizes @ norms**2 + np.finfo(float).tiny) + ELSEWHERE * even
    return (sensitivity * variances) @ sensitivity.T
