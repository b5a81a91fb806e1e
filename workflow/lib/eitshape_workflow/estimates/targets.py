"""The κ whose convergence is studied: that of a phantom, or the test problem of the paper's studies."""

from eitshape.geometry.phantom import Phantom
from eitshape.inverse.projection import project_phantom
from eitshape_workflow.estimates.orders import Target
from eitshape_workflow.estimates.theory import bump_norm, bump_projection


def bump_target(power: int, m: int) -> Target:
    return Target(2, bump_projection(power, m), bump_norm(power), power + 0.5)


def phantom_target(phantom: Phantom, m: int) -> Target:
    return Target(phantom.dimension, *project_phantom(phantom, m), smoothness_of(phantom))


def smoothness_of(phantom: Phantom) -> float:
    """A jump is in Hˢ for s < ½, and a bump of power p for s < p + ½. A field is taken to have jumps."""
    return 0.5 if phantom.field else min(item.power for item in phantom.inclusions) + 0.5
