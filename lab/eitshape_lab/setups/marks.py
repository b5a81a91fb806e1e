"""The electrodes that a mesh file marks, and whether a setup uses them."""

import warnings

import numpy as np

from eitshape.common.arrays import Array
from eitshape.common.errors import InputError
from eitshape.geometry.facets import facet_keys
from eitshape.geometry.mesh import Mesh
from eitshape.io.values import Section, as_list
from eitshape_lab.meshes.domains import named
from eitshape_lab.meshes.faults import place_of
from eitshape_lab.meshes.reading import Patch, UserMesh
from eitshape_lab.setups import geometry

EXPLICIT_KEYS = ("positions", "angles", "z", "rings")
PLACING_KEYS = (*EXPLICIT_KEYS, "first_angle", "direction")
NODE_WIDTH_SHARE = 0.15  # of the least distance between two electrodes: the width that a single node gets
UNMARKED = (
    "the mesh marks no electrodes; give their `positions` and `width`. `eitshape inspect` shows what it holds"
)


def patches_of(section: Section, file: UserMesh) -> list[Patch]:
    """Returns the marked electrodes, unless the setup places its own."""
    if "groups" in section and is_placed(section):
        raise InputError("`groups` already places the electrodes; remove the keys that place them anew")
    if "groups" in section:
        patches = section.get(
            "groups", lambda names: [named("group", name, file.patches) for name in as_list(names)]
        )
    else:
        patches = [] if is_placed(section) else file.marked_electrodes()
    is_only_turned = is_placed(section) and not any(key in section for key in EXPLICIT_KEYS)
    if is_only_turned and file.has_electrodes():
        warnings.warn(
            "With `first_angle` or `direction`, the electrodes are placed at equal steps, and those that the "
            "mesh marks are not used. To number these in another order, list them under `groups`.",
            stacklevel=2,
        )
    if patches:
        geometry.check_count(section, len(patches))
    return patches


def is_placed(section: Section) -> bool:
    return any(key in section for key in PLACING_KEYS)


def uses_file_centers(section: Section, file: UserMesh) -> bool:
    return file.contents.centers is not None and not is_placed(section)


def file_centers(file: UserMesh) -> Array:
    centers = file.contents.centers
    assert centers is not None
    if centers.shape[1] < len(file.axes) or not np.isfinite(centers).all():
        raise InputError(f"the mesh's centres of electrodes are not {len(file.axes)} finite numbers each")
    return centers[:, file.axes] if centers.shape[1] == 3 else centers


def marks_of(mesh: Mesh, patches: list[Patch]) -> Array:
    """Returns the electrode of each facet of the wall, or −1. A list of nodes has the facets between them."""
    facets = mesh.boundary[0]
    keys, marks = facet_keys(facets, len(mesh.points)), np.full(len(facets), -1)
    for electrode, patch in enumerate(patches):
        if patch.facets is None:
            own = np.isin(facets, patch.nodes).all(axis=1)
        else:
            own = np.isin(keys, facet_keys(patch.facets, len(mesh.points)))
        is_taken = own & (marks >= 0)
        if is_taken.any():
            facet = int(is_taken.argmax())
            place = place_of(mesh.points[facets[facet]])
            raise InputError(f"electrodes {marks[facet] + 1} and {electrode + 1} overlap near {place}")
        marks[own] = electrode
    return marks


def refuse_width(section: Section, marks: Array, count: int) -> None:
    if len(np.unique(marks[marks >= 0])) == count:
        for key in ("width", "height"):
            if key in section:
                raise InputError(
                    f"the mesh marks the whole of each electrode; remove `{key}`, or give `positions` too"
                )
