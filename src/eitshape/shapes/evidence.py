"""One frame as the search for objects sees it."""

from dataclasses import dataclass

from eitshape.common.arrays import Array
from eitshape.shapes.lattice import Lattice


@dataclass(frozen=True, eq=False)
class Priors:
    """What is known about the objects and the model before the data are seen. The defaults suit V."""

    exact_model: bool = True  # if not, side lobes are higher, and more is left unexplained
    # The mean and the deviation of the level of an outline, over its peak. They are needed where the scale
    # of κ is not known, as when a flat model stands for a deep body.
    level: tuple[float, float] | None = None
    groups: Array | None = None  # a label for each lattice point; basins that touch within one are one object
    least_strength: float = 1e-100  # |κ|√size; a smaller change is no object
    displacement: float = 0.0  # radii, by which the real boundary may be off
    is_transformed: bool = (
        True  # whether the data are those of the Cayley transform, which are more linear in κ
    )

    @property
    def known_scale(self) -> bool:
        return self.level is None


@dataclass(frozen=True, eq=False)
class Evidence:
    """data = whitening · responsesᵀκ + white noise of variance 1, for a field κ on the lattice.

    The data are coordinates in the eigenvectors of the Tikhonov problem.
    """

    lattice: Lattice
    responses: Array  # (points, n), shared by all frames of a solver
    whitening: Array  # (k, n), or a single factor if k = n
    data: Array  # (k,)
    signal_to_noise: Array  # (k,): λ/α, the prior variance of each datum's signal
    priors: Priors = Priors()
    # The weight of each datum, in the test of whether a result explains the data.
    emphasis: Array | float = 1.0

    def whitened(self, responses: Array) -> Array:
        """For rows of length n."""
        return responses * self.whitening if self.whitening.ndim == 0 else responses @ self.whitening.T

    def weights(self, shape_error: float) -> Array:
        """They whiten the noise together with an unknown κ that has this share of the prior variance."""
        return (1 + shape_error * self.signal_to_noise) ** -0.5
