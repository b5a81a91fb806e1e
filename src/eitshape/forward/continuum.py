"""The paper's forward problem, the continuum model of EIT, on a plane domain or the unit ball.

For each current gⱼ, the potential solves ∇·(σ∇uⱼ) = 0 with σ ∂uⱼ/∂n = gⱼ. The Galerkin matrix of the
Neumann-to-Dirichlet map is F(σ)ᵢⱼ = ∫ gᵢ uⱼ along the wall, and the data are V = F(σ₀) − F(σ). The
background σ₀ is 1 unless it is known to differ.
"""

from functools import partial

import numpy as np
import shapely
import skfem

from eitshape.common.arrays import Array
from eitshape.common.limits import check_currents, check_mesh_size
from eitshape.forward.bases import curved_quadratic_basis, linear_basis
from eitshape.forward.currents import linear_data, wall_densities
from eitshape.forward.elements import (
    BoundaryModel,
    grounding,
    quadrature_points,
    wall_samples,
)
from eitshape.forward.harmonics import background_fields
from eitshape.forward.scattering import SOLID_H, fitted_tetrahedra, scattered
from eitshape.geometry.domain import UNIT_BALL
from eitshape.geometry.fitted import FittedMesh, fitted_mesh
from eitshape.geometry.medium import Medium
from eitshape.geometry.mesh import Mesh, as_complex
from eitshape.geometry.phantom import Phantom, kappa_of
from eitshape.geometry.tetrahedra import ball_mesh

FORWARD_H = 0.04  # V is then good to 1e-4, but for objects that almost touch the wall
COARSE_H, WALL_H = 0.065, 0.1  # on the disk, away from the interfaces and on the wall
SMALLEST_GAP = 0.15  # radii; an object nearer to the wall needs the fine mesh everywhere
FIELD_H = 0.025  # for a conductivity whose jumps the mesh does not follow
DISK = Medium()
USUAL_ORDER, WAVE_ORDER = 4, 8  # of the quadrature: for the stiffness, and for integrands that oscillate


def continuum_model(basis: skfem.CellBasis, m: int, medium: Medium = DISK) -> BoundaryModel:
    """The Neumann problems for the m currents. Its conductivities are relative to the background."""
    trace, points, weights = wall_samples(basis, order=_wall_order(basis, medium))
    densities = wall_densities(medium, points.reshape(-1, 2), m)
    densities[:, ~medium.domain.on_outer_wall(points.reshape(-1, 2))] = 0
    carrying = densities.any(axis=0)
    densities -= np.outer(np.average(densities, axis=1, weights=weights.ravel() * carrying), carrying)
    model = BoundaryModel.on(basis, grounding(basis.N), trace.T @ (densities * weights.ravel()).T)
    return model if medium.background is None else model.over(medium.conductivity(quadrature_points(basis)))


def _wall_order(basis: skfem.CellBasis, medium: Medium) -> int:
    """Returns the order of a quadrature that does not take the shortest wave of a series for a long one."""
    if medium.currents is None:
        return WAVE_ORDER
    longest_edge = wall_samples(basis, order=1)[2].sum(axis=1).max()
    wavenumber = np.pi * len(medium.currents.coefficients) / medium.length
    return WAVE_ORDER + int(wavenumber * longest_edge)


def linear_model(mesh: Mesh, m: int, medium: Medium) -> BoundaryModel:
    """Makes the `continuum_model` with linear elements on a mesh."""
    return continuum_model(linear_basis(mesh), m, medium)


def simulate_matrix(
    phantom: Phantom, m: int, h: float | None = None, *, linear: bool = False, medium: Medium = DISK
) -> Array:
    """V in the user's units, or S(κ*). Both F come from one mesh, so that their errors cancel."""
    if phantom.dimension == 3 and medium.is_unit:
        check_currents(m, 3)
        return _on_ball(phantom.inside(UNIT_BALL), m, h or SOLID_H, linear)
    check_currents(m, may_be_odd=medium.takes_odd_m)
    return medium.domain.radius * _in_plane(medium.place(phantom), medium, m, h, linear)


def _on_ball(phantom: Phantom, m: int, h: float, linear: bool) -> Array:
    mesh, conductivity = fitted_tetrahedra(ball_mesh(h), phantom, h)
    conductivity = 1 + kappa_of(conductivity, 3) if linear else conductivity
    return scattered(mesh, conductivity, grounding(len(mesh.points)), partial(background_fields, m=m), linear)


def _in_plane(phantom: Phantom, medium: Medium, m: int, h: float | None, linear: bool) -> Array:
    fitted = _mesh(phantom, medium, m, h)
    basis = curved_quadratic_basis(fitted, order=WAVE_ORDER if linear else USUAL_ORDER)
    points = quadrature_points(basis)
    relative = phantom.conductivity(points, fitted.mesh.centroids) / phantom.known(points)
    if linear and medium.is_papers:
        weighted = kappa_of(relative) * basis.dx
        places, weighted = as_complex(points)[weighted != 0], weighted[weighted != 0]
        real = linear_data(places, weighted.real, m)
        return real + 1j * linear_data(places, weighted.imag, m) if phantom.is_complex else real
    model = continuum_model(basis, m, medium)
    empty = model.fields()
    if linear:
        return empty.T @ (model.stiffness(kappa_of(relative)) @ empty)
    # u₁ᵀ(K(σ) − K(1))u_σ is the same difference, but it loses digits at high contrast.
    difference = model.transfer(empty - model.fields(relative))
    return (difference + difference.T) / 2


def _mesh(phantom: Phantom, medium: Medium, m: int, h: float | None) -> FittedMesh:
    if h is None and medium.is_unit and phantom.field is None:
        edges = shapely.get_coordinates([item.region for item in phantom.inclusions])
        if (medium.domain.depth(edges) >= SMALLEST_GAP).all():
            # The fast currents fade before they reach an object, so their error on the wall cancels in V.
            return fitted_mesh(medium.domain, FORWARD_H, wall_h=WALL_H, largest=COARSE_H, phantom=phantom)
    h = h or (FORWARD_H if phantom.field is None else FIELD_H)
    check_mesh_size(h)
    return medium.mesh(h, m, phantom)
