"""The methods that work on the linear model S(κ) of any kind of data."""

from eitshape.common.arrays import Array
from eitshape.inverse.alpha import choose_alpha
from eitshape.inverse.images import Images, iterated_images, tikhonov_images
from eitshape.inverse.observation import Observation
from eitshape.solving.settings import Settings


def linear_images(
    observation: Observation, settings: Settings, currents: int, alphas: Array | None = None
) -> Images:
    """Chooses α for each frame, unless it is given, and minimises the Tikhonov functional."""
    if alphas is None:
        alphas = choose_alpha(settings.alpha, observation, settings.noise, currents)
    if settings.method.iteration is not None:
        return iterated_images(settings.method.iteration, observation, alphas)
    return tikhonov_images(observation, alphas)
