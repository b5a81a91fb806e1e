"""The truth of a measured scene as an array of labels: 0 for the background, 1 resistive, 2 conductive."""

import numpy as np

from eitshape.common.arrays import Array
from eitshape.common.errors import InputError
from eitshape.geometry.phantom import Inclusion, Phantom
from eitshape.geometry.raster import CONDUCTIVE, RESISTIVE, SIZE
from eitshape.shapes.half_peak import regions_of

# Labels give an object's kind alone. It is stored as an insulator or as a metal, with κ* near −2 or 2.
STAND_INS = {RESISTIVE: 1e-6, CONDUCTIVE: 1e6}
LEAST_SIDE = 8  # pixels


def phantom_of_labels(labels: Array) -> Phantom:
    """Traces the objects in labels over the bounding square, with row 0 at the top, in unit coordinates."""
    labels = np.squeeze(labels)
    if labels.ndim != 2 or len(labels) != labels.shape[1] or len(labels) < LEAST_SIDE:
        raise InputError(
            f"labels are a square array over the body's bounding square, such as {SIZE} × {SIZE}; "
            f"not {' × '.join(map(str, labels.shape))}"
        )
    is_label = np.isin(labels, [0, *STAND_INS]) | np.isnan(labels)  # NaN may mark what lies outside the body
    if not is_label.all() or not (labels == 0).any():
        raise InputError(
            "labels are 0 for the background, 1 for resistive and 2 for conductive. For an array of "
            "conductivities, write truth: {field: FILE}"
        )
    nearest = ((np.arange(SIZE) + 0.5) * len(labels) / SIZE).astype(int)
    pixels = labels[np.ix_(nearest, nearest)]
    inclusions = [
        Inclusion(region, conductivity)
        for label, conductivity in STAND_INS.items()
        for region in regions_of(pixels == label)
    ]
    return Phantom(tuple(inclusions))
