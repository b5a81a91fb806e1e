"""The paper's forward problem, the continuum model of EIT, on the unit disk or ball.

For each current gⱼ, the potential solves ∇·(σ∇uⱼ) = 0 with σ ∂uⱼ/∂n = gⱼ. The Galerkin matrix of the
Neumann-to-Dirichlet map is F(σ)ᵢⱼ = ∫ gᵢ uⱼ along the wall, and the data are V = F(1) − F(σ).
"""

from functools import partial

import numpy as np
import skfem

from eitshape.arrays import Array
from eitshape.forward.currents import current_densities, linear_data
from eitshape.forward.elements import (
    BoundaryModel,
    curved_quadratic_basis,
    grounding,
    quadrature_points,
    wall_samples,
)
from eitshape.forward.harmonics import background_fields
from eitshape.forward.scattering import SOLID_H, fitted_tetrahedra, scattered
from eitshape.geometry.domain import UNIT_BALL, UNIT_DISK
from eitshape.geometry.fitted import fitted_mesh
from eitshape.geometry.mesh import as_complex
from eitshape.geometry.phantom import Phantom, kappa_of
from eitshape.geometry.tetrahedra import ball_mesh
from eitshape.limits import check_currents, check_mesh_size

FORWARD_H = 0.04  # V is then good to about 1e-5
RESOLVED_CURRENTS = 24  # that edges of length h resolve; for more, those on the wall shrink
USUAL_ORDER, WAVE_ORDER = 4, 8  # of the quadrature: for the stiffness, and for integrands that oscillate


def continuum_model(basis: skfem.CellBasis, m: int) -> BoundaryModel:
    """The Neumann problems for the m trigonometric currents."""
    trace, points, weights = wall_samples(basis, order=WAVE_ORDER)
    densities = current_densities(np.angle(as_complex(points)).ravel(), m)
    densities -= np.average(densities, axis=1, weights=weights.ravel())[:, None]
    return BoundaryModel.on(basis, grounding(basis.N), trace.T @ (densities * weights.ravel()).T)


def simulate_matrix(phantom: Phantom, m: int, h: float | None = None, *, linear: bool = False) -> Array:
    """V = F(1) − F(σ), both from one mesh so that their errors cancel; or S(κ) for the κ of `kappa_of`."""
    check_currents(m, phantom.dimension)
    if phantom.dimension == 3:
        return _on_ball(phantom.inside(UNIT_BALL), m, h or SOLID_H, linear)
    return _on_disk(phantom.inside(UNIT_DISK), m, h or FORWARD_H, linear)


def _on_ball(phantom: Phantom, m: int, h: float, linear: bool) -> Array:
    mesh, conductivity = fitted_tetrahedra(ball_mesh(h), phantom, h)
    conductivity = 1 + kappa_of(conductivity, 3) if linear else conductivity
    return scattered(mesh, conductivity, grounding(len(mesh.points)), partial(background_fields, m=m), linear)


def _on_disk(phantom: Phantom, m: int, h: float, linear: bool) -> Array:
    check_mesh_size(h)
    fitted = fitted_mesh(UNIT_DISK, h, wall_h=h * min(1, RESOLVED_CURRENTS / m), phantom=phantom)
    basis = curved_quadratic_basis(fitted, order=WAVE_ORDER if linear else USUAL_ORDER)
    points = quadrature_points(basis)
    conductivity = phantom.conductivity(points, fitted.mesh.centroids)
    if linear:
        weighted = kappa_of(conductivity) * basis.dx
        return linear_data(as_complex(points)[weighted != 0], weighted[weighted != 0], m)
    model = continuum_model(basis, m)
    # u₁ᵀ(K(σ) − K(1))u_σ is the same difference, but it loses digits at high contrast.
    difference = model.transfer(model.fields() - model.fields(conductivity))
    return (difference + difference.T) / 2
