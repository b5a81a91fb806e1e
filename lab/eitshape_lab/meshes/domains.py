"""The keys `mesh` and `regions` of a domain, and the domain that a user's mesh makes."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from os import PathLike, fspath
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import shapely

from eitshape.common.arrays import Array
from eitshape.common.errors import InputError, choice, located
from eitshape.common.limits import MAX_CONTRAST, MAX_VERTICES, MIN_CONTRAST
from eitshape.geometry.domain import FLATTEST, Domain
from eitshape.geometry.solid_domain import SolidDomain
from eitshape.geometry.surface import Surface
from eitshape.io.numbers.datafiles import Source
from eitshape.io.values import Section, positive
from eitshape_lab.meshes.contents import Group
from eitshape_lab.meshes.reading import Patch, UserMesh, read_mesh

MARGIN = 0.4  # of the electrodes' extent: how far beyond them a body is imaged. They see no further
NEARLY_ALL = 1.25  # a body that reaches no more than this many margins beyond them is imaged to its end

SMALL_WINDOW = 0.6  # of a plane body's radius; with a larger window, the whole of it is imaged
LARGEST_UNIT = 5.0  # if most of a body is further from the conductivity 1 than this factor, units were meant

Marked = TypeVar("Marked", Group, Patch)


@dataclass(frozen=True, eq=False)
class MeshedBody:
    """A user's mesh, with the known conductivity of each cell if that is not 1 everywhere."""

    file: UserMesh
    conductivities: Array | None = None

    @classmethod
    def of(cls, section: Section, folder: Path) -> "MeshedBody":
        file = section.get("mesh", lambda name: read_mesh(_source(name, folder)))
        for warning in file.contents.warnings:
            warnings.warn(warning, stacklevel=2)
        return cls(file, section.get("regions", lambda given: _conductivities(given, file), None))

    def plane_domain(self) -> Domain:
        mesh = self.file.mesh
        edges = mesh.points[mesh.boundary[0]]
        if len(edges) > MAX_VERTICES:
            raise InputError(f"mesh: its wall has {len(edges):,} edges, over the limit of {MAX_VERTICES:,}")
        wall = shapely.build_area(shapely.multilinestrings(edges))
        with located("the wall of the mesh"):
            frame = Domain.from_polygon(shapely.orient_polygons(wall).normalize().reverse())
        unit = replace(mesh, points=frame.to_unit(mesh.points))
        return replace(frame, mesh=unit, conductivities=self.conductivities)

    def windowed(self, whole: Domain, electrode_places: Array) -> Domain:
        """Gives a plane domain a window, if its electrodes cover only a small part of it."""
        frame, window = self._window(electrode_places)
        if frame.radius > SMALL_WINDOW * whole.radius:
            return whole
        outline = shapely.transform(whole.wall, lambda points: frame.to_unit(whole.to_user(points)))
        unit = replace(self.file.mesh, points=frame.to_unit(self.file.mesh.points))
        return replace(frame, outline=outline, mesh=unit, conductivities=self.conductivities, window=window)

    def solid_domain(self, electrode_places: Array) -> SolidDomain:
        """Makes the domain whose window is the part of the body within the reach of these places."""
        mesh = self.file.mesh
        frame, window = self._window(electrode_places)
        if window.min() < FLATTEST:
            raise InputError(
                f"the body is over {1 / FLATTEST:g} times as long as it is thick, which fills no two voxels. "
                "If it is a thin slab with electrodes on its rim, give a plane mesh"
            )
        unit = replace(mesh, points=frame.to_unit(mesh.points))
        vars(unit)["neighbours"] = mesh.neighbours  # which do not depend on the units
        surface = Surface(unit.points, unit.boundary[0])
        hull = shapely.multipoints(unit.points[np.unique(surface.triangles), :2]).convex_hull
        outline = shapely.orient_polygons(shapely.clip_by_rect(hull, *-window[:2], *window[:2]))
        return SolidDomain(
            frame.radius,
            frame.center,
            outline,
            mesh=unit,
            conductivities=self.conductivities,
            surface=surface,
            window=window,
        )

    def _window(self, electrode_places: Array) -> tuple[Domain, Array]:
        """Returns the frame of the box within the electrodes' reach, and half its sides in that frame."""
        low, high = self.file.mesh.points.min(axis=0), self.file.mesh.points.max(axis=0)
        first, last = electrode_places.min(axis=0), electrode_places.max(axis=0)
        margin = MARGIN * (last - first).max()
        low = np.where(first - low > NEARLY_ALL * margin, first - margin, low)
        high = np.where(high - last > NEARLY_ALL * margin, last + margin, high)
        frame = Domain(float((high - low).max() / 2), tuple((low + high) / 2))
        return frame, (high - low) / 2 / frame.radius


def read_plane_domain(section: Section, folder: Path) -> Domain:
    """Reads the mesh of a domain for the matrix V."""
    body = MeshedBody.of(section, folder)
    if body.file.mesh.dimension == 3:
        raise InputError(
            "mesh: this body is in space, where the matrix V is for the unit ball only. "
            "Give it electrodes, as the `domain` of a setup"
        )
    return body.plane_domain()


def label_of(group: Group | Patch) -> str:
    return group.name or str(group.number)


def named(what: str, given: object, groups: Sequence[Marked]) -> Marked:
    """Looks up a group by its name, or else by its number."""
    if not groups:
        raise InputError(f"the mesh marks no {what}s; `eitshape inspect` shows what it holds")
    by_label = {str(group.number): group for group in groups if group.number is not None}
    by_label = {group.name: group for group in groups if group.name} | {
        number: group for number, group in by_label.items() if all(number != other.name for other in groups)
    }
    return by_label[choice(what, given, by_label)]


def _source(name: object, folder: Path) -> Source:
    if not isinstance(name, str | PathLike):
        raise InputError("the name of one file is needed")
    return Source.parse(fspath(name), folder)


def _conductivities(given: Any, file: UserMesh) -> Array | None:
    if not isinstance(given, Mapping):
        raise InputError("give the conductivity of each by its name or number, as in {skull: 0.05}")
    values = np.full(len(file.mesh.cells), np.nan)
    for key, value in given.items():
        cells = named("region", key, file.regions).members
        with located(key):
            if not MIN_CONTRAST <= (conductivity := positive(value)) <= MAX_CONTRAST:
                raise InputError(f"a conductivity must lie between {MIN_CONTRAST:g} and {MAX_CONTRAST:g}")
            if (np.isfinite(values[cells]) & (values[cells] != conductivity)).any():
                raise InputError("it shares cells with a region that has another conductivity; keep one")
        values[cells] = conductivity
    if np.isfinite(values).all() and not 1 / LARGEST_UNIT < np.median(values) < LARGEST_UNIT:
        warnings.warn(
            "The conductivities of regions are relative, not in S/m: those of phantoms and of the contacts "
            "are scaled for a body of about 1. Divide them by that of the main region.",
            stacklevel=2,
        )
    values = np.nan_to_num(values, nan=1.0)
    return None if (values == 1).all() else values
