"""Small meshes for the tests, and files of them in the forms that people bring."""

from pathlib import Path

import meshio
import numpy as np
from scipy.spatial import Delaunay

from eitshape.io.numbers.datafiles import Source
from eitshape_lab.electrodes.extruded.model import tank_tetrahedra
from eitshape_lab.meshes.filling import box_mesh
from eitshape_lab.meshes.reading import read_mesh


def read(name):
    return read_mesh(Source.parse(str(name)))


def box(size=(1, 1, 1), counts=(2, 2, 2)):
    return box_mesh(np.zeros(3), np.array(size, float), np.array(counts))


def saved(name, points, cells, **more):
    np.savez(name, nodes=points, cells=cells, **more)
    return str(name)


def upright_as_mesh(name, setup, h=0.2):
    domain = setup.electrodes.domain
    mesh = tank_tetrahedra(domain, h)
    return saved(name, domain.to_user(mesh.points), mesh.cells)


def rings(radii, count=64):
    """Returns the points and triangles of a disk, or of a ring if the first radius is not 0."""
    counts = [max(1, round(count * radius / radii[-1])) for radius in radii]
    z = np.concatenate([r * np.exp(2j * np.pi * np.arange(n) / n) for r, n in zip(radii, counts)])
    points = np.column_stack([z.real, z.imag])
    cells = Delaunay(points).simplices
    return points, cells[(np.abs(z[cells]) > radii[0] + 1e-9).any(axis=1)]


def gmsh_disk(name, radius=1.0, version="gmsh22"):
    """Writes a disk with a core of half its radius, and 16 electrodes with tags out of their order."""
    points, cells = rings(radius * np.linspace(0, 1, 15), 96)
    wall = len(points) - 96 + np.arange(96)
    lines = np.array([[wall[6 * k + j], wall[6 * k + j + 1]] for k in range(16) for j in range(3)])
    in_core = np.linalg.norm(points[cells].mean(axis=1), axis=1) < radius / 2
    tags = [np.where(in_core, 2, 1), np.repeat(40 - np.arange(16), 3)]
    names = {"shell": [1, 2], "core": [2, 2]} | {f"electrode_{k + 1}": [40 - k, 1] for k in range(16)}
    mesh = meshio.Mesh(
        np.pad(points, [(0, 0), (0, 1)]),
        [("triangle", cells), ("line", lines)],
        cell_data={"gmsh:physical": tags, "gmsh:geometrical": tags},
        field_data={key: np.array(value) for key, value in names.items()},
    )
    meshio.write(name, mesh, version, binary=False)
    return str(name)


def as_v73(name, model):
    """Writes a struct as MATLAB's -v7.3 does: transposed, with arrays of structs as references."""
    import h5py

    with h5py.File(name, "w", userblock_size=512) as file:
        references, struct = file.create_group("#refs#"), file.create_group("fmdl")

        def put(group, key, value):
            item = group.create_dataset(key, data=np.atleast_2d(np.array(value, float)).T)
            item.attrs["MATLAB_class"] = np.bytes_("double")
            return item.ref

        for key, value in model.items():
            if not isinstance(value, list):
                put(struct, key, value)
                continue
            array = struct.create_group(key)
            for field in value[0]:
                own = [[put(references, f"{key}{field}{n}", item[field])] for n, item in enumerate(value)]
                array.create_dataset(field, data=own, dtype=h5py.ref_dtype)
    with Path(name).open("r+b") as stream:
        stream.write(b"MATLAB 7.3 MAT-file")


def ball(center, radius, conductivity=0.01):
    return {
        "inclusions": [{"shape": "ball", "center": center, "radius": radius, "conductivity": conductivity}]
    }


def disk(center, radius, conductivity=0.2):
    return {
        "inclusions": [{"shape": "disk", "center": center, "radius": radius, "conductivity": conductivity}]
    }


def assert_one(result, center, tolerance, kind="resistive", verdict="reliable"):
    [[found]] = result.objects
    assert found["kind"] == kind
    assert np.linalg.norm(np.subtract(found["center"][: len(center)], center)) < tolerance
    assert verdict in (None, result.verdicts[0]), result.reasons
