"""A composite Gauss rule on closed curves in the unit disk, for the kernels of boundary integrals.

Panels are halved until each is short beside its distance from whatever faces it: another curve, the far side
of its own, or its mirror image in the wall. On a panel that ends in a corner, the nodes crowd towards that.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from eitshape.common.arrays import Array
from eitshape.geometry.curves import Curve, trace

LENGTH_OVER_CLEARANCE = 3.0  # the error of a panel then falls threefold or more with each further node
FACING = -0.5  # the cosine between two normals of one curve, below which its parts face each other
SHORTEST_AT_CORNER = 1 / 256  # of an edge; the sides of a sharp corner face each other at any distance
GRADING = 2.0  # nodes crowd as t to the power 1 + this, at a right angle or a sharper one
SMOOTH = 1e-9  # radians; a lesser turn is no corner
SAMPLES = np.array([0.02, 0.5, 0.98])  # along a panel, where its clearance is measured
DEMAND_EXPONENT = 0.6  # a straight panel with a share s of the allowed length gets order × s^0.6 nodes


@dataclass(frozen=True, eq=False)
class Nodes:
    """Each array has an entry for each node of the rule."""

    points: Array
    normals: Array  # outward, of length 1
    weights: Array  # of arc length
    curves: Array  # the number of the curve


@dataclass(frozen=True, eq=False)
class Panels:
    """Each array has an entry for each panel, which is the part of a piece from `begins` to `ends`."""

    pieces: Array
    begins: Array  # at the panel's corner, if it has one, so it may lie beyond `ends`
    ends: Array
    turns: Array  # of the tangent at that corner, or 0
    curves: Array
    demands: Array  # from 0 to 1: the share of the rule's order that it needs

    @property
    def has_corners(self) -> bool:
        return bool(self.turns.max() > SMOOTH)

    def orders(self, order: int) -> Array:
        """Returns the number of nodes on each panel."""
        return np.ceil(order * self.demands).astype(int)

    def nodes(self, order: int) -> Nodes:
        """Returns the Gauss–Legendre nodes, of which no panel has more than `order`."""
        orders = self.orders(order)
        panel = np.repeat(np.arange(len(orders)), orders)
        places, weights = np.hstack([_gauss_legendre(count) for count in orders.tolist()])
        powers = 1 + np.round(GRADING * np.minimum(self.turns[panel] / (np.pi / 2), 1))
        spans = (self.ends - self.begins)[panel]
        points, tangents = trace(self.pieces[panel], self.begins[panel] + spans * places**powers)
        speeds = np.abs(tangents)
        weights = weights * powers * places ** (powers - 1) * np.abs(spans) * speeds
        return Nodes(points, -1j * tangents / speeds, weights, self.curves[panel])


def panels_on(curves: Sequence[Curve], most: int) -> Panels | None:
    """Splits the curves into panels. Returns None if that takes more than `most`."""
    pieces = np.concatenate([curve.pieces for curve in curves])
    owners = np.repeat(np.arange(len(curves)), [len(curve.pieces) for curve in curves])
    angles = [curve.corner_angles for curve in curves]
    first_turns = np.concatenate(angles)
    last_turns = np.concatenate([np.roll(turns, -1) for turns in angles])

    # A panel spans at most a quarter turn, and an edge between two corners has a panel for each.
    halves = 1 + (np.maximum(first_turns, last_turns) > np.pi / (4 * GRADING))
    counts = np.maximum(np.ceil(np.abs(pieces["sweep"]) / (np.pi / 2) - SMOOTH).astype(int), halves)
    piece = np.repeat(np.arange(len(pieces)), counts)
    spans = 1 / counts[piece]
    begins = (np.arange(len(piece)) - (counts.cumsum() - counts)[piece]) * spans
    while len(piece) <= most:
        lengths, clearances = _measure(pieces[piece], begins, spans, owners[piece])
        is_first, is_last = begins < spans / 2, begins + spans > 1 - spans / 2
        turns = np.maximum(np.where(is_first, first_turns[piece], 0), np.where(is_last, last_turns[piece], 0))
        is_shortest = (turns > SMOOTH) & (spans <= SHORTEST_AT_CORNER)
        too_long = (lengths > LENGTH_OVER_CLEARANCE * clearances) & ~is_shortest
        if not too_long.any():
            is_reversed = is_last & ~is_first
            starts = np.where(is_reversed, begins + spans, begins)
            ends = np.where(is_reversed, begins, begins + spans)
            demands = _demands(pieces[piece], lengths / clearances, turns)
            return Panels(pieces[piece], starts, ends, turns, owners[piece], demands)
        spans = np.where(too_long, spans / 2, spans)
        piece = np.concatenate([piece, piece[too_long]])
        begins = np.concatenate([begins, (begins + spans)[too_long]])
        spans = np.concatenate([spans, spans[too_long]])
    return None


def _measure(pieces: Array, begins: Array, spans: Array, curves: Array) -> tuple[Array, Array]:
    """Returns the length of each panel, and its distance from the nearest part that faces it."""
    points, tangents = trace(pieces[:, None], begins[:, None] + spans[:, None] * SAMPLES)
    speeds = np.abs(tangents)
    lengths = spans * speeds.max(axis=1)
    points, directions, curves = points.ravel(), (tangents / speeds).ravel(), curves.repeat(len(SAMPLES))
    is_facing = (np.outer(directions, directions.conj()).real < FACING) | (curves[:, None] != curves)
    distances = np.where(is_facing, np.abs(points[:, None] - points), np.inf).min(axis=1)
    to_mirror_image = 2 * (1 - np.abs(points))
    return lengths, np.minimum(distances, to_mirror_image).reshape(len(spans), -1).min(axis=1)


def _demands(pieces: Array, relative_lengths: Array, turns: Array) -> Array:
    """Returns each panel's share of the order. It is small for the short edges of a fine polygon."""
    share = np.maximum(relative_lengths / LENGTH_OVER_CLEARANCE, turns / (np.pi / 2))
    return np.where(pieces["sweep"] == 0, np.minimum(share, 1) ** DEMAND_EXPONENT, 1.0)


@cache
def _gauss_legendre(count: int) -> Array:
    """Returns the nodes and the weights on [0, 1], as two rows."""
    places, weights = np.polynomial.legendre.leggauss(count)
    return np.array([(places + 1) / 2, weights / 2])
