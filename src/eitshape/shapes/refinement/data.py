"""One frame for the nonlinear fit, and how exact its forward model is."""

from dataclasses import dataclass

from eitshape.common.arrays import Array
from eitshape.forward.elements import BoundaryModel
from eitshape.geometry.mesh import Mesh

NONLINEAR_H = 0.03  # radii; the size of the mesh on which the fit solves the forward problem


@dataclass(frozen=True)
class ModelError:
    """What the fit must not try to explain. The defaults are the discretisation error for the paper's V.

    Misfits are relative to the data. A price is the fall in cost that a change must bring to be kept.
    """

    misfit: float = 0.002  # that even the true objects leave
    detail_misfit: float = 0.004  # below which the detail of an outline is not believed
    object_price: float = 22.0  # of one more object
    outline_price: float = 12.0  # of a free outline, over a disk
    change_price: float = 0.0  # of any change to the set of objects; if infinite, none is tried
    center: float = 0.0015  # radii; this and the next two are biases of what is found
    area: float = 0.045  # relative
    outline: float = 0.005  # radii


@dataclass(frozen=True, eq=False)
class NonlinearData:
    """data ≈ weighting · svec(F(1) − F(σ)), for σ constant on each cell of the mesh.

    svec lists the entries of a symmetric matrix so that their norm is its Frobenius norm.
    """

    mesh: Mesh
    model: BoundaryModel
    weighting: Array | None
    data: Array
    noise: float  # the expected norm of the data's errors
    model_error: ModelError = ModelError()

    def reweighted(self, predicted: Array) -> "NonlinearData | None":
        """The frame with its errors estimated anew, given a predicted svec; None if they are fixed."""
        return None
