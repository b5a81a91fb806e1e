"""V without a mesh, by boundary integrals, for inclusions of constant conductivity in the unit disk.

The change of the potential is a single layer on the interfaces, with the disk's Neumann function
−(log|z − w| + log|1 − z w̄|)/2π. With μ = (σ_in − σ_out)/(σ_in + σ_out) on each curve, its density solves

    (I − 2μK*) φⱼ = 2μ ∂uⱼ/∂ν,    and then    Vᵢⱼ = ∫ uᵢ φⱼ ds.

The uⱼ are the fields of the empty disk, and K* has the kernel Re[ν(z)/(z − w) − ν(z) w̄/(1 − z w̄)]/2π.
Nyström's method solves this with more and more nodes, until V has settled.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import combinations
from typing import Any

import numpy as np
import shapely

from eitshape.common.arrays import Array
from eitshape.common.errors import InputError
from eitshape.common.limits import check_currents
from eitshape.common.threads import one_thread
from eitshape.forward.currents import powers, sines_and_cosines
from eitshape.forward.panels import Nodes, Panels, panels_on
from eitshape.geometry.currents import Currents
from eitshape.geometry.curves import Curve, polygon_curves, trace
from eitshape.geometry.medium import Medium
from eitshape.geometry.phantom import Phantom, kappa_of

# The nodes on a panel, in the order in which they are tried, and the relative change of V that is enough.
SMOOTH_ORDERS, SMOOTH_CHANGE = (8, 11, 15, 20, 28, 40, 56, 80, 112), 2e-7
CORNER_ORDERS, CORNER_CHANGE = (6, 9, 13, 19, 28, 40, 56, 80, 112), 1e-4
MOST_NODES = 4000  # the system is dense, and its solve then takes 500 MB
BLOCK = 2**14  # entries of the kernel at a time, which stay in the processor's cache
MOST_PANELS = 1000
TOUCHING = 1e-6  # radii; the polygons of two curves that touch may be so far apart
USE_ELEMENTS = "use `forward: elements`"

EmptyDisk = Callable[[Nodes], tuple[Array, Array]]  # gives the potentials and the fluxes of the currents


@dataclass(frozen=True, eq=False)
class Interface:
    """A curve across which the conductivity jumps."""

    curve: Curve
    inner: Any  # the conductivity on its left
    outer: Any
    is_hole: bool


def integral_matrix(phantom: Phantom, m: int, medium: Medium, linear: bool = False) -> Array:
    """Returns V, or S(κ*), for a phantom in the user's units."""
    interfaces = interfaces_of(phantom, medium)
    check_currents(m, may_be_odd=medium.takes_odd_m)
    if not interfaces:
        return np.zeros((m, m), complex if phantom.is_complex else float)
    panels = panels_on([item.curve for item in interfaces], MOST_PANELS)
    empty_disk = partial(_empty_disk, m=m, currents=medium.currents)
    integrate = partial(_linear_data if linear else _nonlinear_data, interfaces, empty_disk)
    with one_thread():
        data = None if panels is None else _settled_data(integrate, panels)
    if data is None:
        raise InputError(
            f"forward: integral would need over {MOST_NODES:,} points here, since the outlines have too many "
            "corners, have a very sharp one at a high contrast, or come too near each other or the wall; "
            f"{USE_ELEMENTS}"
        )
    return data


def _settled_data(integrate: Callable[[Nodes], Array], panels: Panels) -> Array | None:
    """Raises the order of the rule until V no longer changes. Returns None if that takes too many nodes."""
    orders, enough = (CORNER_ORDERS, CORNER_CHANGE) if panels.has_corners else (SMOOTH_ORDERS, SMOOTH_CHANGE)
    coarser, fewest_nodes = None, 0
    for order in orders:
        counts = panels.orders(order)
        if counts.sum() > MOST_NODES:
            break
        if counts.min() <= fewest_nodes:
            continue  # a panel that keeps its nodes would hide its error
        data = integrate(panels.nodes(order))
        if coarser is not None and np.linalg.norm(data - coarser) <= enough * np.linalg.norm(data):
            return data
        coarser, fewest_nodes = data, counts.min()
    return None


def interfaces_of(phantom: Phantom, medium: Medium) -> list[Interface]:
    """Lists the curves that show. A phantom or a domain that has no boundary integrals is refused."""
    _check_kind(phantom, medium)
    inclusions = medium.place(phantom).inclusions
    outlines = shapely.boundary([item.region for item in inclusions])
    shapely.prepare(outlines)
    for first, second in combinations(range(len(inclusions)), 2):
        if shapely.dwithin(outlines[first], outlines[second], TOUCHING):
            raise InputError(
                f"forward: integral is for separate inclusions, but {first + 1} and {second + 1} touch or "
                f"overlap; {USE_ELEMENTS}"
            )
    interfaces = []
    for number, item in enumerate(inclusions):
        for place, curve in enumerate(item.curves or polygon_curves(item.region)):
            start = trace(curve.pieces[0], np.array(0.0))[0]
            point = np.array([start.real, start.imag])
            if any(other.covers(point) for other in inclusions[number + 1 :]):
                continue
            beneath = [other.conductivity for other in inclusions[:number] if other.covers(point)]
            outer = beneath[-1] if beneath else 1.0
            if outer != item.conductivity:
                interfaces.append(Interface(curve, item.conductivity, outer, is_hole=place > 0))
    return interfaces


def _check_kind(phantom: Phantom, medium: Medium) -> None:
    faults = {
        "shapes in 3D": phantom.dimension == 3,
        "currents that start away from (1, 0)": replace(medium, start=0.0).is_unit and medium.start != 0,
        "another domain, an arc or a known background": not medium.is_unit,
        "a field or a picture": phantom.field is not None,
        "a bump": any(item.power for item in phantom.inclusions),
    }
    for fault in filter(faults.get, faults):
        raise InputError(
            "forward: integral is for inclusions of constant conductivity in the unit disk, "
            f"and not for {fault}; {USE_ELEMENTS}"
        )


def _nonlinear_data(interfaces: Sequence[Interface], empty_disk: EmptyDisk, nodes: Nodes) -> Array:
    """Solves for the charges φ · ds on the nodes."""
    contrasts = np.array([(item.inner - item.outer) / (item.inner + item.outer) for item in interfaces])
    factors = 2 * contrasts[nodes.curves, None]
    same_curve = nodes.curves[:, None] == nodes.curves
    system = _fluxes(nodes)
    # Singularity subtraction. By Gauss's law, half of the flux of a charge on a curve passes through that
    # curve. So the diagonal is what the other nodes leave of it, which also mends their errors near a corner.
    halves = np.array([-0.5 if item.is_hole else 0.5 for item in interfaces])[nodes.curves]
    np.fill_diagonal(system, halves - system.sum(axis=0, where=same_curve))
    # Each curve is neutral. Adding that condition keeps the system regular at any contrast.
    lengths = np.bincount(nodes.curves, nodes.weights)
    system = same_curve * (nodes.weights / lengths[nodes.curves])[:, None] - factors * system
    system[np.diag_indices_from(system)] += 1
    potentials, currents = empty_disk(nodes)
    data = potentials @ np.linalg.solve(system, factors * currents.T)
    return (data + data.T) / 2


def _linear_data(interfaces: Sequence[Interface], empty_disk: EmptyDisk, nodes: Nodes) -> Array:
    """Integrates S(κ)ᵢⱼ = ∫ κ ∇uᵢ·∇uⱼ by Green's identity."""
    jumps = np.array([kappa_of(item.inner) - kappa_of(item.outer) for item in interfaces])
    potentials, currents = empty_disk(nodes)
    data = (potentials * jumps[nodes.curves]) @ currents.T
    return (data + data.T) / 2


def _fluxes(nodes: Nodes) -> Array:
    """Returns the flux through each node's share of its curve (rows), from a unit charge at each node.

    The diagonal is left at 0.
    """
    sources, count = nodes.points, len(nodes.points)
    mirrored, normals = sources.conj(), nodes.normals * nodes.weights / (2 * np.pi)
    depths = 1 - np.abs(sources) ** 2
    fluxes, step = np.empty((count, count)), max(BLOCK // count, 1)
    for first in range(0, count, step):
        rows = slice(first, first + step)
        targets = sources[rows, None]
        from_mirror = 1 - targets * mirrored
        with np.errstate(divide="ignore", invalid="ignore"):  # on the diagonal
            # The kernel's two fractions over one denominator, since division takes most of the time.
            fields = (2 * from_mirror - depths) / ((targets - sources) * from_mirror)
            fluxes[rows] = (normals[rows, None] * fields).real
    np.fill_diagonal(fluxes, 0)
    return fluxes


def _empty_disk(nodes: Nodes, m: int, currents: Currents | None) -> tuple[Array, Array]:
    """Returns uⱼ and ∂uⱼ/∂ν · ds on the nodes, with a row for each current."""
    if currents is not None:
        potentials, fluxes = _empty_disk(nodes, len(currents.coefficients), None)
        return currents.coefficients.T @ potentials, currents.coefficients.T @ fluxes
    monomials = powers(nodes.points, m // 2 + 1) / np.sqrt(np.pi)
    potentials = monomials[1:] / np.arange(1, m // 2 + 1)[:, None]
    fluxes = monomials[:-1] * (nodes.normals * nodes.weights)
    return sines_and_cosines(potentials), sines_and_cosines(fluxes)
