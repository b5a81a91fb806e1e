"""The benchmark's two baselines, which outline their images at half the peak and give no verdict."""

from collections.abc import Callable

import numpy as np

from eitshape.api.reconstructor import Reconstructor
from eitshape.api.result import Result
from eitshape.common.arrays import Array
from eitshape.common.messages import Messages
from eitshape.geometry.raster import PIXEL, SIZE
from eitshape.inverse.images import Images
from eitshape.shapes.half_peak import regions_of
from eitshape.shapes.outcome import Outcome
from eitshape.shapes.shape import Shape
from eitshape_lab.benchmark.peer import Peer
from eitshape_lab.tank.problem import TankProblem

BASELINES = ("paper", "pyeit")
PAPER_NOISE = 0.01  # the δ for the paper's rule, as in its examples
PAPER_PENALTY = "l2"
NO_VERDICT = "This baseline is cut at half its peak, and nothing tests its objects."


def baseline_method(name: str, problem: TankProblem) -> Callable[[Array, Array], Result]:
    """Returns the function from a frame and its reference to a result. `paper` needs the `PAPER_PENALTY`."""
    peer = Peer(problem.setup) if name == "pyeit" else None

    def reconstruct(frame: Array, reference: Array) -> Result:
        if peer is None:
            solver = Reconstructor(problem)
            linear = solver.reconstruct(frame, reference, alpha="paper", noise=PAPER_NOISE, objects=False)
            images, image = linear.images, problem.raster.image(linear.kappa[0])
        else:
            image = peer.image(frame.ravel(), reference.ravel())
            images = _on_cells(image, problem)
        level = np.abs(image).max() / 2
        shapes = [Shape(part, sign * level) for sign in (1, -1) for part in regions_of(sign * image > level)]
        outcome = Outcome(shapes, [NO_VERDICT])
        origin = {"method": name, "alpha_rule": "paper" if peer is None else "none"}
        return Result(problem, images, [outcome], Messages(), origin)

    return reconstruct


def _on_cells(image: Array, problem: TankProblem) -> Images:
    """Takes pixels to our cells. Such an image has no α and no misfit of ours."""
    columns, rows = ((problem.space.mesh.centroids * [1, -1] + 1) / PIXEL).astype(int).clip(0, SIZE - 1).T
    unknown = np.full(1, np.nan)
    return Images(image[rows, columns][None], unknown, unknown, np.zeros(1, int))
