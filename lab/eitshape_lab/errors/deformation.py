"""Shape derivatives of the transfer matrix: boundary strain and electrode movement.

A displacement w moves the mesh and leaves the equation as it is. To first order that changes the transfer
matrix by ∫ ∇uᵢ·(Dw + Dwᵀ − div w)∇uⱼ. Only the trace-free part of the strain counts in 2D.
"""

from dataclasses import replace
from itertools import combinations_with_replacement

import numpy as np

from eitshape.common.arrays import Array
from eitshape.forward.elements import BoundaryModel
from eitshape.geometry.mesh import Mesh, as_complex
from eitshape_lab.electrodes.arcs import Electrodes

REACH = 0.3  # radii from the wall, over which the mesh follows a sliding electrode
BEND_ORDERS = (1, 2, 3)  # of the strain's variation; electrode movement takes up the higher ones
SAMPLES_AT_ONCE = 512  # so that the work stays in the processor's cache
CHORD = 0.02  # radii along the wall, over which its direction is taken


def wall_derivatives(places: Array, gradients: Array) -> dict[str, Array]:
    """For the two uniform strains in the plane, and for strains that go as a power of the place."""
    z, fields = as_complex(places), gradients[:, 0] + 1j * gradients[:, 1]
    products = [2 * (fields.T * z**order) @ fields for order in (0, *BEND_ORDERS)]
    stack = [part for product in products for part in (product.real, product.imag)]
    return {"strain": np.array(stack[:2]), "bending": np.array(stack[2:])}


def level_derivative(gradients: Array) -> Array:
    """For a stretch in height, as when the water rises."""
    parts = gradients.transpose(1, 2, 0) @ gradients.swapaxes(0, 1)
    return (parts[2] - parts[0] - parts[1])[None]


def uneven_derivatives(places: Array, gradients: Array) -> Array:
    """Returns the changes of the transfer matrix for each κ that is linear or quadratic in the place.

    In 3D a faint one weighs as much as an object.
    """
    products = (first * second for first, second in combinations_with_replacement(places.T, 2))
    samples = gradients.reshape(-1, gradients.shape[2])
    weights = np.array([*places.T, *products]).repeat(gradients.shape[1], axis=1)
    derivatives = np.zeros((len(weights), samples.shape[1], samples.shape[1]))
    for first in range(0, len(samples), SAMPLES_AT_ONCE):
        part = slice(first, first + SAMPLES_AT_ONCE)
        derivatives += (samples[part].T * weights[:, None, part]) @ samples[part]
    return derivatives


def second_order(body: BoundaryModel, gradients: Array) -> Array:
    """A strain of 3 % changes some values by a third, so its square is not small."""
    along, across = gradients[:, 0], gradients[:, 1]
    fluxes = (np.stack(parts, axis=1) for parts in ((along, -across), (across, along)))
    loads = np.hstack([2 * body.gradient.T @ flux.reshape(-1, flux.shape[2]) for flux in fluxes])
    products = replace(body, loads=loads).transfer(replace(body, loads=loads).fields())
    (first, mixed), (_, second) = (np.hsplit(half, 2) for half in np.vsplit(products, 2))
    return np.array([first, second, mixed + mixed.T])


def movement_shears(mesh: Mesh, electrodes: Electrodes) -> list[tuple[Array, Array]]:
    """For each electrode, the cells that are strained when it moves along the wall by 1, and their shear."""
    domain = electrodes.domain
    along = domain.wall_positions(mesh.points)
    tangents = np.sign(as_complex(domain.wall_points(along + CHORD) - domain.wall_points(along - CHORD)))
    follow = tangents * _smooth_step(1 - domain.depth(mesh.points) / REACH)
    slopes = as_complex(mesh.barycentric_gradients(np.arange(len(mesh.cells))))
    shears = []
    for own in np.eye(len(electrodes)):
        share = _smooth_step(
            np.interp(along, electrodes.ends.ravel(), own.repeat(2), period=domain.perimeter)
        )
        shear = ((follow * share)[mesh.cells] * slopes).sum(axis=1) / 2
        cells = np.flatnonzero(shear)
        shears.append((cells, shear[cells]))
    return shears


def movement_derivatives(shears: list[tuple[Array, Array]], gradients: Array) -> Array:
    return np.array([_strained(gradients, cells, shear) for cells, shear in shears])


def _strained(gradients: Array, cells: Array, shear: Array) -> Array:
    """`shear` is ∂w/∂z̄ on these cells, in complex numbers."""
    fields = gradients[cells, 0] + 1j * gradients[cells, 1]
    return 2 * ((fields.T * shear.conj()) @ fields).real


def _smooth_step(t: Array) -> Array:
    t = np.clip(t, 0, 1)
    return t * t * (3 - 2 * t)
