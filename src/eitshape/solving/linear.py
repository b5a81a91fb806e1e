"""The methods that work on the linear model S(κ) of any kind of data."""

from eitshape.inverse.alpha import choose_alpha
from eitshape.inverse.images import Images, iterated_images, tikhonov_images
from eitshape.inverse.iterative import conjugate_gradients, proximal_gradients
from eitshape.inverse.observation import Observation
from eitshape.solving.settings import Settings

ITERATIONS = {"iterative": conjugate_gradients, "unsquared": proximal_gradients}


def linear_images(observation: Observation, settings: Settings, currents: int) -> Images:
    """Chooses α for each frame, and minimises the Tikhonov functional."""
    alphas = choose_alpha(settings.alpha, observation, settings.noise, currents)
    if settings.uses(*ITERATIONS):
        return iterated_images(ITERATIONS[settings.method], observation, alphas)
    return tikhonov_images(observation, alphas)
