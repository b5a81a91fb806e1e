"""The model of a frame with its variances fixed in advance, so that whitening a frame is one product."""

from dataclasses import dataclass

import numpy as np

from eitshape.common.arrays import Array
from eitshape_lab.errors.model import ErrorModel, FrameFit
from eitshape_lab.errors.noise import NoiseShape
from eitshape_lab.errors.nuisances import SURFACE
from eitshape_lab.errors.weights import INTERACTION
from eitshape_lab.gaussian import covariance_root, whitener

LEAST_NOISE = 0.003  # relative; a linear model errs by as much, however quiet the rig
USUAL_STRENGTH = 0.1  # the relative change that objects make, for which their interaction is allowed for


@dataclass(frozen=True, eq=False)
class FixedWeighting:
    """A change is a row of the values that are `used`, in the model's units."""

    used: Array
    from_transfer: Array  # from a change of the transfer matrix to whitened data
    sizes: Array  # to which each value's noise is in proportion, so that it has variance 1 over them
    to_explained: Array  # (values, …): to coordinates of what objects and named errors explain
    to_data: Array  # from those coordinates
    to_factor: Array  # (values,): to the relative fall of all values, by least squares
    # (…, data): from whitened data to a vector whose norm is the signal of the flat sides' best-fitting move
    to_side_moves: Array

    def apply(self, changes: Array) -> tuple[Array, Array]:
        """The whitened data, and the root mean square of the rest, which is 1 if the model holds."""
        scaled = changes / self.sizes
        explained = scaled @ self.to_explained
        rest = np.einsum("fi,fi->f", scaled, scaled) - np.einsum("fi,fi->f", explained, explained)
        spare = max(len(self.sizes) - self.to_data.shape[1], 1)
        return explained @ self.to_data, np.sqrt(np.maximum(rest, 0) / spare)

    def unexplained(self, changes: Array) -> Array:
        """Returns the part of each value that no change of the body can make, since it breaks reciprocity."""
        basis, scaled = self.to_explained[:, : self.to_data.shape[1]], changes / self.sizes
        return (scaled - scaled @ basis @ basis.T) * self.sizes

    def common_factors(self, changes: Array) -> Array:
        """Of each frame's values, over those of the reference."""
        return 1 - changes @ self.to_factor


def fixed_weighting(
    errors: ErrorModel, used: Array, reference: FrameFit | None, jitter: Array, breathes: bool
) -> FixedWeighting:
    """`jitter` scales each value's noise. In a body that `breathes`, a change of the whole is signal."""
    floor = 1.0 if reference is None else reference.shape.floor
    found = (
        0.0 if reference is None else np.sqrt(2 * reference.posterior.variances.noise) * np.hypot(1, floor)
    )
    relative_noise = max(found, LEAST_NOISE)
    deviation = relative_noise / np.hypot(1, floor)
    doublings = np.ceil(np.log2(jitter)).astype(np.uint8)
    design = errors.design(NoiseShape(doublings.tobytes(), floor).without(~used))
    used, names = design.used, design.nuisances.names
    prior = design.nuisances.usual**2
    if breathes:
        prior[names == "background"] = np.finfo(float).eps ** 2

    # As in `whitened`, the named errors are estimated outside the range, and marginalised within it.
    root = covariance_root(design.outside_gram / deviation**2, prior)
    uncertain = design.inside @ root / deviation
    interaction = (INTERACTION * USUAL_STRENGTH / deviation) ** 2 * design.interaction
    weights = whitener(np.eye(len(uncertain)) + uncertain @ uncertain.T + interaction)
    sizes = deviation * design.sizes[used]
    empty = errors.expected.ravel()[used] / sizes
    # Each column of the root mixes the errors, so the sides have no columns of their own. QR gives an
    # orthonormal basis of the combinations that move a side.
    side_rows = root[np.isin(names, SURFACE)]
    of_sides, _ = np.linalg.qr(side_rows.T)
    return FixedWeighting(
        used,
        weights @ design.from_transfer / deviation,
        sizes,
        np.hstack([design.basis[used], design.outside[used] @ root / deviation]),
        np.vstack([weights.T, -uncertain.T @ weights.T]),
        empty / sizes / (empty @ empty),
        _to_signal_of(weights @ (uncertain @ of_sides)),
    )


def _to_signal_of(columns: Array) -> Array:
    """Returns the matrix M for which ‖Md‖² is the χ² that some of the named errors take from whitened data d.

    The `columns` U are the whitened changes that these errors make. The whitening allows for them, so without
    them the data would have the covariance I − UUᵀ, and their χ² would be larger by dᵀU(I − UᵀU)⁻¹Uᵀd.
    """
    if not columns.size:
        return columns.T
    return whitener(np.eye(columns.shape[1]) - columns.T @ columns) @ columns.T
