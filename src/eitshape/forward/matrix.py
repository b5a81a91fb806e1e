"""The one path from a phantom to V, by either forward solver."""

from eitshape.common.arrays import Array
from eitshape.common.errors import choice
from eitshape.forward.integrals import integral_matrix
from eitshape.geometry.medium import Medium
from eitshape.geometry.phantom import Phantom

FORWARDS = ("elements", "integral")
ONLY_FOR_V = "forward: integral gives the matrix V, and no voltages of electrodes; use `forward: elements`"


def exact_matrix(phantom: Phantom, m: int, medium: Medium, forward: str, linear: bool = False) -> Array:
    """Returns V without noise, or the linear data S(κ*), for a phantom in the user's units."""
    if choice("forward solver", forward, FORWARDS) == "integral":
        return integral_matrix(phantom, m, medium, linear)
    from eitshape.forward.continuum import simulate_matrix  # its imports take longer than many integrals

    return simulate_matrix(phantom, m, linear=linear, medium=medium)
