"""The Gram matrices P of the penalty: b(κ, κ) = μᵀPμ for the coefficients μ of κ."""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
import scipy  # its parts load on first use

from eitshape.common.arrays import Array, Sparse
from eitshape.common.errors import InputError, choice
from eitshape.common.own import call_function, complaint
from eitshape.geometry.domain import Domain
from eitshape.inverse.gradients import flux_matrix, gradient_matrix
from eitshape.inverse.spaces import Space

Penalty: TypeAlias = str | Callable[..., Any]
PENALTIES = ("l2", "depth", "h1", "tapered")
SMOOTHING = ("h1", "tapered")  # those with a gradient term
LENGTH = 0.1  # radii
MAX_LENGTH = 10  # radii; κ is then constant over the body
TAPER = 0.35  # radii; the depth at which `tapered` has doubled, tuned on simulated tanks
TAPER_OFFSET = 0.02  # radii; keeps its weight finite on the wall


def penalty_matrix(space: Space, domain: Domain, name: Penalty, length: float = LENGTH) -> Sparse:
    """With the length ℓ and the depth d below the wall:

    l2: ∫κ²
    depth: ∫wκ², with w = (1 + ℓ)/(d + ℓ)
    h1: ∫κ² + ℓ²|∇κ|²
    tapered: ∫w(κ² + ℓ²|∇κ|²), with w = 1 + (0.35/(d + 0.02))², which damps errors at the wall
    """
    if callable(name):
        return _own_penalty(name, space, domain, length)
    name = choice("penalty", name, PENALTIES)
    if not 0 < length <= MAX_LENGTH:
        raise InputError(
            f"the penalty's length must lie above 0 and at most {MAX_LENGTH} radii, not {length}"
        )
    weights = np.ones(len(space.mesh.cells))
    if name == "depth":
        weights = (1 + length) / (domain.depth(space.mesh.centroids) + length)
    if name == "tapered":
        weights = taper(domain.depth(space.mesh.centroids))
    mass = scipy.sparse.diags_array(space.mass * np.repeat(weights, space.per_cell))
    if name not in SMOOTHING:
        return mass
    # Two-point fluxes are cheaper to invert. They overweight slopes, which the tuned length allows for.
    rough = name == "tapered" and space.degree == 0
    return mass + length**2 * (flux_matrix if rough else gradient_matrix)(space, weights)


def _own_penalty(function: Callable[..., Any], space: Space, domain: Domain, length: float) -> Sparse:
    """It gives the w of ∫wκ² on each cell, or the matrix itself."""
    mesh = space.mesh
    offered = {"centers": mesh.centroids, "volumes": mesh.volumes, "depths": domain.depth(mesh.centroids)}
    given = call_function(function, offered | {"points": mesh.points, "cells": mesh.cells, "length": length})
    if scipy.sparse.issparse(given):
        given = scipy.sparse.csr_array(given)
        square = given.shape == (len(space.mass),) * 2
        if not (square and (given.diagonal() > 0).all() and abs(given - given.T).max() <= 1e-9 * given.max()):
            raise complaint(function, f"must return a symmetric, positive matrix of {len(space.mass)} rows")
        return given
    weights = np.asarray(given)
    sized = weights.dtype.kind in "iuf" and weights.shape in ((), mesh.volumes.shape)
    if not (sized and ((weights > 0) & np.isfinite(weights)).all()):
        raise complaint(function, "must return a weight above 0 for each cell, or a sparse matrix")
    return scipy.sparse.diags_array((weights * mesh.volumes).repeat(space.per_cell))


def taper(depths: Array) -> Array:
    return 1 + (TAPER / (depths + TAPER_OFFSET)) ** 2
