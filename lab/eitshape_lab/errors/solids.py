"""Shape derivatives of the transfer matrix for a mesh in space: moved electrodes, and a rising surface."""

import numpy as np

from eitshape.common.arrays import Array
from eitshape.geometry.flat_sides import lie_in
from eitshape.geometry.mesh import Mesh
from eitshape.geometry.surface import Surface
from eitshape_lab.electrodes.meshed.patches import SurfaceElectrodes

LAYER = 0.3  # radii, over which the weight of a layer below a flat side falls to 0
LEAST_GAP = 0.3  # of the distance to the next electrode; a narrower gap would be thinner than the cells
REACH = 0.4  # of the distance to the next electrode, over which the mesh follows one that moves


def displacement_derivatives(mesh: Mesh, electrodes: SurfaceElectrodes, gradients: Array) -> Array:
    """Returns the transfer matrix's derivatives by each electrode's move along its width and its height.

    The mesh follows as w = φt, with a φ that falls from 1 on the electrode to 0 before the next. By the
    formula of `deformation`, the change is ∫ (t·∇uᵢ)(∇φ·∇uⱼ) + (∇φ·∇uᵢ)(t·∇uⱼ) − (t·∇φ)(∇uᵢ·∇uⱼ).
    """
    distances, nearest = electrodes.distances(mesh.points)
    gaps = np.maximum(electrodes.spacings - electrodes.sizes.min(axis=1), LEAST_GAP * electrodes.spacings)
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
        along_slopes = np.einsum("cd,cdi->ci", slopes, own)
        for direction in directions:
            one_sided = (direction @ own).T @ along_slopes
            derivatives.append(one_sided + one_sided.T - _energy(own, slopes @ direction))
    return np.array(derivatives)


def side_derivatives(mesh: Mesh, sides: Array, gradients: Array) -> dict[str, Array]:
    """Returns the transfer matrix's derivative by the outward move of each side: −∫ ∇uᵢ·∇uⱼ over it.

    So the water of a tank rises when an object goes in, while the electrodes stay where they are. The second
    order of a rise is spanned by the difference between that integral and its mean over a layer below.
    """
    facets, owners = mesh.boundary
    surface = Surface(mesh.points, facets)
    on_sides, in_layers = [], []
    for plane in sides:
        own, normal = lie_in(surface, plane), plane[:3]
        cells, areas = owners[own], surface.areas[own]
        tangential = gradients[cells] - normal[:, None] * (normal @ gradients[cells])[:, None]
        on_sides.append(-_energy(tangential, areas / mesh.volumes[cells]))
        weights = np.clip(1 + (mesh.centroids @ normal + plane[3]) / LAYER, 0, 1)
        layer = np.flatnonzero(weights)
        in_layers.append(-_energy(gradients[layer], 2 / LAYER * weights[layer]))
    return {"surface": np.array(on_sides), "surface²": np.array(in_layers) - on_sides} if len(sides) else {}


def _energy(gradients: Array, weights: Array) -> Array:
    """Returns the sum of ∫ ∇uᵢ·∇uⱼ over cells, each with its weight."""
    samples = gradients.reshape(-1, gradients.shape[2])
    return (samples.T * weights.repeat(gradients.shape[1])) @ samples
