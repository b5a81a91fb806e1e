"""Shape derivatives of the transfer matrix for a mesh in space: moved electrodes, and a rising surface."""

import numpy as np

from eitshape.common.arrays import Array
from eitshape.geometry.facets import area_vectors
from eitshape.geometry.mesh import Mesh
from eitshape.geometry.solid_domain import sides_of
from eitshape.geometry.surface import Surface
from eitshape_lab.electrodes.meshed.patches import SurfaceElectrodes

REACH = 0.4  # of the distance to the next electrode, over which the mesh follows one that moves


def displacement_derivatives(mesh: Mesh, electrodes: SurfaceElectrodes, gradients: Array) -> Array:
    """For each electrode's move along its width, and along its height.

    The mesh follows as w = φt, with a φ that falls from 1 on the electrode to 0 before the next. By the formula
    of `deformation`, the change is ∫ (t·∇uᵢ)(∇φ·∇uⱼ) + (∇φ·∇uᵢ)(t·∇uⱼ) − (t·∇φ)(∇uᵢ·∇uⱼ).
    """
    distances, nearest = electrodes.distances(mesh.points)
    gaps = np.maximum(electrodes.spacings - electrodes.sizes.min(axis=1), 0.3 * electrodes.spacings)
    shares = np.clip(1 - distances / (REACH * gaps[nearest]), 0, 1)
    near = np.flatnonzero((shares > 0)[mesh.cells].any(axis=1))
    owners = np.where(shares > 0, nearest, -1)[mesh.cells[near]]
    derivatives = []
    for electrode, directions in enumerate(electrodes.axes):
        is_own = owners == electrode
        cells, on_corners = near[is_own.any(axis=1)], is_own[is_own.any(axis=1)]
        slopes = np.einsum(
            "ck,ckd->cd", shares[mesh.cells[cells]] * on_corners, mesh.barycentric_gradients(cells)
        )
        own = gradients[cells]
        along_slopes, samples = np.einsum("cd,cdi->ci", slopes, own), own.reshape(-1, own.shape[2])
        for direction in directions:
            one_sided = (direction @ own).T @ along_slopes
            dilation = (samples.T * (slopes @ direction).repeat(3)) @ samples
            derivatives.append(one_sided + one_sided.T - dilation)
    return np.array(derivatives)


def side_derivatives(mesh: Mesh, sides: tuple[int, ...], gradients: Array) -> Array:
    """For each of these flat sides of the body, as it moves outwards: −∫ ∇uᵢ·∇uⱼ over it.

    So the water of a tank rises when an object goes in, while the electrodes stay where they are.
    """
    facets, owners = mesh.boundary
    side_of = sides_of(Surface(mesh.points, facets))
    weights = np.linalg.norm(area_vectors(mesh.points[facets]), axis=1) / mesh.volumes[owners]
    derivatives = np.zeros((len(sides), gradients.shape[2], gradients.shape[2]))
    for derivative, side in zip(derivatives, sides):
        tangential = np.delete(gradients[owners[side_of == side]], side % 3, axis=1)
        samples = tangential.reshape(-1, gradients.shape[2])
        derivative -= (samples.T * weights[side_of == side].repeat(2)) @ samples
    return derivatives
