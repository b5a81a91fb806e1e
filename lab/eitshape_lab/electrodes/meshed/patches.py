"""Electrodes on the surface of a mesh in space: triangles that its file marks, disks, or rectangles."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from eitshape.common.arrays import Array
from eitshape.geometry.solid_domain import SolidDomain
from eitshape_lab.electrodes.rectangles import ONE_RING, RING_SIGHT

LEVEL = 0.99  # the z of a normal, from which a surface is a floor or a lid
RIM_POINTS = 12
# The mean cosine between the normals and a plane's own, from which the electrodes lie on that plane.
ALONG = 0.8
# A surface whose normal has a smaller cosine with an electrode's is the far side of a thin body.
FAR_SIDE_COSINE = -0.5
REACH = 0.6  # of an electrode's diagonal: a little over half, since the surface may be curved


@dataclass(frozen=True, eq=False)
class SurfaceElectrodes:
    """The electrodes on a mesh in space, in unit coordinates: marked triangles, disks or rectangles."""

    domain: SolidDomain
    middles: Array  # (electrodes, 3)
    normals: Array
    sizes: Array  # (electrodes, 2): the width and the height
    marks: Array  # the electrode of each triangle of the domain's surface, or −1
    are_round: bool = True
    # For a rig that is not built as stated: how far each is moved along its width, and widened, as a factor.
    offsets: Array | float = 0.0
    stretches: Array | float = 1.0

    def __len__(self) -> int:
        return len(self.middles)

    @property
    def centers(self) -> Array:
        """Arc lengths round the body, seen from above, as those of `Electrodes` are."""
        return self.domain.wall_positions(self.middles[:, :2])

    @cached_property
    def is_marked(self) -> Array:
        return np.isin(np.arange(len(self)), self.marks)

    @property
    def are_whole_triangles(self) -> bool:
        return bool(self.is_marked.all() and not np.any(self.offsets) and np.all(self.stretches == 1))

    @cached_property
    def axes(self) -> Array:
        return tangents_of(self.normals)

    @cached_property
    def spacings(self) -> Array:
        """The distance from the middle of each to the nearest other."""
        return KDTree(self.middles).query(self.middles, k=2)[0][:, 1]

    def moved(self, offsets: Array, widenings: Array) -> "SurfaceElectrodes":
        return replace(self, offsets=offsets, stretches=1 + widenings / self.sizes[:, 0])

    def under(self, points: Array, normals: Array) -> Array:
        """Returns the electrode at each point of the surface, which has these normals there; or −1."""
        count = len(self)
        offsets, stretches = (np.broadcast_to(item, count) for item in (self.offsets, self.stretches))
        reaches = stretches * self._reaches + np.abs(offsets)
        near = KDTree(points).query_ball_point(self.middles, reaches)
        tried, owners = np.concatenate(near).astype(int), np.repeat(np.arange(count), list(map(len, near)))
        # Each point is taken back to where it would lie on the electrode as it is stated.
        apart, across = points[tried] - self.middles[owners], self.axes[owners, 0]
        along = np.einsum("ij,ij->i", apart, across)
        apart += ((along - offsets[owners]) / stretches[owners] - along)[:, None] * across
        shares = 2 * np.einsum("iaj,ij->ia", self.axes[owners], apart) / self.sizes[owners]
        is_covered = np.linalg.norm(shares, 2 if self.are_round else np.inf, axis=1) <= 1
        is_covered &= np.einsum("ij,ij->i", normals[tried], self.normals[owners]) > FAR_SIDE_COSINE
        if (marked := self.is_marked[owners]).any():
            triangles = self.domain.surface.nearest(self.middles[owners[marked]] + apart[marked])[0]
            is_covered[marked] = self.marks[triangles] == owners[marked]
        found = np.full(len(points), -1)
        found[tried[is_covered]] = owners[is_covered]
        return found

    def distances(self, points: Array) -> tuple[Array, Array]:
        """Returns about how far each point is from the nearest electrode, and which that is."""
        tree, owners, radii = self._anchors
        distances, nearest = tree.query(points)
        return np.maximum(distances - radii[nearest], 0), owners[nearest]

    def rims(self) -> Array:
        """Returns (electrodes, points, 3): a polygon round each."""
        angles = 2 * np.pi * np.arange(RIM_POINTS) / RIM_POINTS
        circle = np.column_stack([np.cos(angles), np.sin(angles)])
        square = np.clip(3 * circle, -1, 1)
        shape = circle if self.are_round else square
        rims = self.middles[:, None] + (shape * self.sizes[:, None] / 2) @ self.axes
        for electrode in np.flatnonzero(self.is_marked):
            corners = self.domain.surface.corners[self.marks == electrode].reshape(-1, 3)
            rims[electrode] = corners[(corners @ (circle @ self.axes[electrode]).T).argmax(axis=0)]
        return rims

    @cached_property
    def blind_axes(self) -> Array:
        """The directions (0 to 2, 3) along which the electrodes cannot place an object.

        One ring has that of its axis. A line on flat ground has the one across it.
        """
        apart = self.middles - self.middles.mean(axis=0)
        directions = np.linalg.svd(apart, full_matrices=False)[2]
        is_flat = np.ptp(apart @ directions.T, axis=0) < ONE_RING
        if is_flat[1]:
            across = np.cross(directions[0], self.normals.mean(axis=0))
            return across[None] / np.linalg.norm(across) if np.linalg.norm(across) > ALONG else directions[1:]
        is_ring = is_flat[2] and np.abs(self.normals @ directions[2]).mean() < ALONG
        return directions[2:] if is_ring else directions[:0]

    def unseen_distance(self, center: Array) -> float:
        """Returns how far an object may be from this place along the `blind_axes`."""
        if not len(self.blind_axes):
            return 0.0
        aside = np.linalg.norm(self.blind_axes @ (center - self.middles.mean(axis=0)))
        to_end = np.linalg.norm(np.abs(self.blind_axes) @ (np.abs(center) + self.domain.window))
        return float(min(aside + RING_SIGHT, to_end))

    @cached_property
    def _reaches(self) -> Array:
        """From the middle of each to its furthest point."""
        reaches = REACH * np.linalg.norm(self.sizes, axis=1)
        owners, corners = self.marks[self.marks >= 0], self.domain.surface.corners[self.marks >= 0]
        np.maximum.at(
            reaches, owners, np.linalg.norm(corners - self.middles[owners, None], axis=2).max(axis=1)
        )
        return reaches

    @cached_property
    def _anchors(self) -> tuple[KDTree, Array, Array]:
        """Points on the electrodes, each with its electrode and the radius of the part that it stands for."""
        surface, marked, others = self.domain.surface, self.marks >= 0, np.flatnonzero(~self.is_marked)
        corners = surface.corners[marked]
        # A long rectangle is a row of squares.
        ratios = self.sizes[others] / self.sizes[others].min(axis=1, keepdims=True)
        counts = np.ceil(ratios.round(2)).astype(int)
        points, owners, radii = [corners.mean(axis=1)], [self.marks[marked]], [np.sqrt(surface.areas[marked])]
        for electrode, count in zip(others, counts):
            shares = (np.indices(tuple(count)).reshape(2, -1).T + 0.5) / count - 0.5
            points.append(self.middles[electrode] + (shares * self.sizes[electrode]) @ self.axes[electrode])
            owners.append(np.full(len(shares), electrode))
            radii.append(np.full(len(shares), self.sizes[electrode].min() / 2))
        return KDTree(np.vstack(points)), np.concatenate(owners), np.concatenate(radii)


def tangents_of(normals: Array) -> Array:
    """Returns (n, 2, 3): the directions of a width and a height. On a floor or a lid they are x and y."""
    upwards = np.where(np.abs(normals[:, 2:]) > LEVEL, [0.0, 1.0, 0.0], [0.0, 0.0, 1.0])
    across = np.cross(upwards, normals)
    across /= np.linalg.norm(across, axis=1, keepdims=True)
    return np.stack([across, np.cross(normals, across)], axis=1)
