"""Meshes as people bring them, and broken ones."""

import json
import shutil
from itertools import product
from pathlib import Path

import meshio
import numpy as np
import pytest
import yaml
from scipy.io import savemat
from scipy.spatial import ConvexHull

from eitshape import InputError, load_setup, read_frames
from eitshape.cli.main import main
from eitshape_lab.meshes import faults
from made_meshes import as_v73, box, gmsh_disk, read, rings, saved

CUBE = box()
BRICK = [[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0], [0, 0, 1], [1, 0, 1], [1, 1, 1], [0, 1, 1]]


def bricks(seed):
    """Returns 2 × 2 × 2 hexahedra of the unit cube, with their nodes in a random order."""
    order = np.random.default_rng(seed).permutation(27)
    cells = (np.array(list(product(range(2), repeat=3)))[:, None] + BRICK) @ [9, 3, 1]
    return CUBE.points[np.argsort(order)], order[cells]


@pytest.mark.parametrize(
    "name",
    ["a.msh", "a.vtk", "a.vtu", "a.vol", "a.mesh", "a.inp", "a.bdf", "a.node", "a.xdmf", "a.tec", "a.mdpa"],
)
def test_a_format_is_read_and_is_refused_when_cut_off(name):
    meshio.write(name, meshio.Mesh(CUBE.points, [("tetra", CUBE.cells)]), "gmsh" if name == "a.msh" else None)
    assert read(name).mesh.volumes.sum() == pytest.approx(1)
    whole = Path(name).read_bytes()
    for share in (0.02, 0.3):
        Path(name).write_bytes(whole[: int(share * len(whole))])
        with pytest.raises(InputError, match=name):
            read(name)


def test_the_first_format_of_gmsh_and_tetgen_with_tabs():
    nodes = "1\t0\t0\t0\n2\t1\t0\t0\n3\t0\t1\t0\n9\t0\t0\t1\n"
    Path("a.msh").write_text(f"$NOD\n4\n{nodes}$ENDNOD\n$ELM\n1\n1 4 7 1 4 1 2 3 9\n$ENDELM\n")
    Path("a.node").write_text(f"# nodes\n4\t3\t0\t0\n{nodes}")
    Path("a.ele").write_text("1\t4\t1\n1\t1\t2\t3\t9\t7\n")
    for name in ("a.msh", "a.node", "a.ele"):
        file = read(name)
        assert file.mesh.volumes == pytest.approx([1 / 6])
        assert [region.number for region in file.regions] == [7]
    with pytest.raises(InputError, match="TetGen mesh, where numbers are needed"):
        read_frames("a.node")


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("kind", ["hexahedron", "wedge", "mixed"])
def test_other_cells_are_split_so_that_neighbours_agree(kind, seed):
    points, cells = bricks(seed)
    wedges = cells[:, [[0, 1, 2, 4, 5, 6], [0, 2, 3, 4, 6, 7]]].reshape(-1, 6)
    blocks = {"hexahedron": [("hexahedron", cells)], "wedge": [("wedge", wedges)]}
    blocks["mixed"] = [("hexahedron", cells[:4]), ("wedge", wedges[8:])]
    meshio.write("a.vtu", meshio.Mesh(points, blocks[kind]))
    mesh = read("a.vtu").mesh
    assert mesh.volumes.sum() == pytest.approx(1)
    assert len(mesh.boundary[0]) == 48


def test_a_quadrilateral_that_is_not_convex_is_split_inside():
    for turn in range(4):
        name = saved("a.npz", np.array([[0, 0], [2, 1], [0, 2], [1, 1.0]]), np.roll([[0, 1, 2, 3]], turn))
        assert read(name).mesh.volumes.sum() == pytest.approx(1)


@pytest.mark.parametrize(
    "arrays",
    [
        {"vtx": CUBE.points, "tri": (CUBE.cells + 1).astype(np.uint8)},
        {"g": CUBE.points.T, "H": CUBE.cells.T + 1.0},
        {"Mesh": {"Nodes": CUBE.points, "Tetra": CUBE.cells[:, [1, 0, 2, 3]] + 1}},
        {"first": CUBE.points, "second": CUBE.cells},
        {"nodes": np.vstack([[np.nan] * 3, CUBE.points, [9, 9, 9]]), "elems": CUBE.cells + 2},
        {"nodes": np.vstack([[-9, 9, 9], CUBE.points, [9, 9, 9]]), "elems": CUBE.cells + 1},
    ],
)
def test_arrays_under_any_name_type_order_and_first_index(arrays):
    savemat("a.mat", arrays)
    np.testing.assert_allclose(read("a.mat").mesh.centroids, CUBE.centroids)


def test_the_corners_of_second_order_cells_are_found_wherever_they_stand():
    pairs = np.array(list(product(range(4), repeat=2)))[[0, 1, 5, 6, 10, 2, 3, 7, 11, 15]]
    places = CUBE.points[CUBE.cells[:, pairs]].mean(axis=2).reshape(-1, 3)
    points, cells = np.unique(places, axis=0, return_inverse=True)
    mesh = read(saved("a.npz", points, cells.reshape(-1, 10))).mesh
    assert len(mesh.points) == 27
    np.testing.assert_allclose(mesh.centroids, CUBE.centroids)


def test_an_eidors_model_gives_one_setup_in_both_formats_of_matlab():
    points, cells = rings(np.linspace(0, 1, 5), 32)
    first = len(points) - 31
    stimulations = [
        {
            "stim_pattern": np.eye(8)[k] - np.eye(8)[k - 3],
            "meas_pattern": [np.eye(8)[k - 1] - np.eye(8)[k - 2]],
        }
        for k in range(8)
    ]
    electrodes = [{"nodes": [first + 4 * k, first + 4 * k + 1, first + 4 * k]} for k in range(8)]
    model = {"nodes": points, "elems": cells + 1, "electrode": electrodes, "stimulation": stimulations}
    savemat("old.mat", {"img": {"fwd_model": model}})
    as_v73("new.mat", model)
    old, new = (load_setup({"domain": {"mesh": name}}) for name in ("old.mat", "new.mat"))
    np.testing.assert_allclose(old.electrodes.widths, 2 * np.sin(np.pi / 32))
    np.testing.assert_allclose(old.electrodes.centers, new.electrodes.centers)
    assert len(old.places) == 8
    assert old.places == new.places


def test_electrodes_follow_their_names_and_regions_their_name_or_number():
    name = gmsh_disk("a.msh", radius=50)
    by_name, by_number = (
        load_setup({"domain": {"mesh": name, "regions": {key: 0.1}}}) for key in ("Core", 2)
    )
    domain = by_name.electrodes.domain
    angles = np.degrees(np.angle(domain.wall_points(by_name.electrodes.centers) @ [1, 1j])) % 360
    np.testing.assert_allclose(angles, 5.625 + 22.5 * np.arange(16), atol=0.01)
    for setup in (by_name, by_number):
        assert setup.medium.conductivity(np.array([[0.4, 0], [0.6, 0]])).tolist() == [0.1, 1]
    with pytest.raises(InputError, match="unknown region 'cor'. Did you mean 'core'"):
        load_setup({"domain": {"mesh": name, "regions": {"cor": 0.1}}})
    picked = load_setup({"domain": {"mesh": name}, "electrodes": {"groups": [25, "electrode_1", 38, 36]}})
    np.testing.assert_allclose(picked.electrodes.centers, by_name.electrodes.centers[[15, 0, 2, 4]])


def test_only_the_names_of_electrodes_mark_them():
    name = Path(gmsh_disk("a.msh"))
    text = name.read_text()
    for word, count in {
        "WallElectrode ": 16,
        "elec#": 16,
        "E": 16,
        "electrolyte ": 0,
        "Selection ": 0,
    }.items():
        name.write_text(text.replace("electrode_", word))
        assert len(read(name).marked_electrodes()) == count


def test_lists_of_nodes_may_be_filled_up_with_nan_and_stand_beside_other_arrays():
    lists = np.array([[0, 1, 3], [6, 7, np.nan], [18, np.nan, np.nan], [23, 25, 26]])
    name = saved("a.npz", CUBE.points, CUBE.cells, elec_impedance=np.full(4, 2), electrodes=lists)
    assert [patch.nodes.tolist() for patch in read(name).marked_electrodes()] == [
        [0, 1, 3],
        [6, 7],
        [18],
        [23, 25, 26],
    ]


def test_keys_that_do_not_apply_to_marked_electrodes_do_not_pass_in_silence():
    domain = {"mesh": gmsh_disk("a.msh")}
    with pytest.warns(UserWarning, match="those that the mesh marks are not used"):
        load_setup({"domain": domain, "electrodes": {"count": 16, "direction": "clockwise"}})
    with pytest.raises(InputError, match="this mesh is plane"):
        load_setup({"domain": domain, "electrodes": {"height": 3}})


def test_names_are_not_given_to_the_parts_of_the_geometry():
    mesh = meshio.read(gmsh_disk("a.msh"))
    mesh.cell_data["gmsh:physical"] = [0 * tags for tags in mesh.cell_data["gmsh:physical"]]
    meshio.write("all.msh", mesh, "gmsh22", binary=False)
    with pytest.warns(UserWarning, match="-save_all"), pytest.raises(InputError, match="marks no electrodes"):
        load_setup({"domain": {"mesh": "all.msh"}})


def test_conductivities_in_the_wrong_place_or_unit_get_a_warning():
    with pytest.warns(UserWarning, match="relative, not in S/m"):
        load_setup({"domain": {"mesh": gmsh_disk("a.msh"), "regions": {"core": 0.003, "shell": 0.01}}})
    name = saved("a.npz", CUBE.points, CUBE.cells, region=np.full(len(CUBE.cells), 0.3))
    assert "`region` is not used" in read(name).contents.warnings[0]


def test_a_gap_in_the_numbers_of_the_electrodes_is_refused():
    path = Path(gmsh_disk("a.msh"))
    path.write_text(path.read_text().replace('"electrode_3"', '"spare"'))
    with pytest.raises(InputError, match="electrode_2 is followed by electrode_4"):
        load_setup({"domain": {"mesh": path}})


def test_a_closed_surface_is_filled_and_an_open_one_refused():
    angles = 2 * np.pi * np.arange(40) / 40
    hull = ConvexHull([[3 * np.cos(angle), 3 * np.sin(angle), z] for angle in angles for z in (1, 5)])
    meshio.write("a.stl", meshio.Mesh(hull.points, [("triangle", hull.simplices)]), binary=True)
    Path("a.stl").write_bytes(b"solid" + Path("a.stl").read_bytes()[5:])
    mesh = read("a.stl").mesh
    assert mesh.volumes.sum() == pytest.approx(hull.volume, rel=0.005)
    faults.check_cells(mesh, np.arange(len(mesh.cells)))
    meshio.write("b.stl", meshio.Mesh(hull.points, [("triangle", hull.simplices[1:])]))
    with pytest.raises(InputError, match=r"not closed: it has a rim near \("):
        read("b.stl")


def changed(array, place, value):
    copy = np.array(array, type(value) if np.isscalar(value) else float)
    copy[place] = value
    return copy


SQUARES = np.array([[0, 0], [1, 0], [1, 1], [0, 1], [2, 0], [2, 1], [1, 0.5]])
BROKEN = {
    r"cell 3 has a node that is not among the 27": (CUBE.points, changed(CUBE.cells, (2, 1), 99)),
    r"node 14, of cell 1, is at \(nan": (changed(CUBE.points, (13, 0), np.nan), CUBE.cells),
    r"cell \d+, near \(.*\), has no volume": (changed(CUBE.points, 13, [0.25, 0.25, 0]), CUBE.cells),
    r"cells \d+ and \d+ overlap near \(": (changed(CUBE.points, 13, [1.3, 0.61, 0.43]), CUBE.cells),
    r"2 pieces.* cell 49 near \(5.": (
        np.vstack([CUBE.points, CUBE.points + 5]),
        np.vstack([CUBE.cells, CUBE.cells[:1] + 27]),
    ),
    r"near \(1, 0.\d+\), cell \d meets other cells without sharing their nodes": (
        np.vstack([SQUARES, [[1, 2]]]),
        [[0, 1, 2], [0, 2, 3], [1, 4, 6], [4, 5, 6], [6, 5, 2], [3, 2, 7], [2, 5, 7]],
    ),
}


@pytest.mark.parametrize("message", BROKEN)
def test_a_broken_mesh_is_refused_with_the_place_of_its_fault(message):
    with pytest.raises(InputError, match=message):
        read(saved("a.npz", *BROKEN[message]))


def test_a_mesh_past_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr(faults, "MAX_MESH_CELLS", 40)
    with pytest.raises(InputError, match="48 triangles or tetrahedra, over the limit of 40"):
        read(saved("a.npz", CUBE.points, CUBE.cells))


def test_nodes_at_one_place_are_merged_with_a_warning():
    name = saved("a.npz", CUBE.corners.reshape(-1, 3), np.arange(CUBE.cells.size).reshape(-1, 4))
    with pytest.warns(UserWarning, match="165 nodes lie on others"):
        setup = load_setup({"domain": {"mesh": name}, "electrodes": {"count": 8, "z": 0.5}})
    assert len(setup.electrodes.domain.mesh.points) == 27


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({}, "marks no electrodes"),
        ({"positions": 1000 * CUBE.points[[1, 5, 7, 25]]}, "Use the mesh's units"),
        ({"positions": CUBE.points[[1, 5, 7, 25]] / 1000}, "give them in the mesh's units"),
        ({"positions": CUBE.points[[1, 5, 13, 25]]}, r"electrode 3, at \(0.5, 0.5, 0.5\), is 0.5 from"),
        ({"positions": CUBE.points[[1, 4, 7, 25]], "width": 0.7}, "electrodes 1 and 2 overlap"),
    ],
)
def test_electrodes_that_do_not_fit_the_mesh_are_refused(keys, message):
    with pytest.raises(InputError, match=message):
        load_setup({"domain": {"mesh": saved("a.npz", CUBE.points, CUBE.cells)}, "electrodes": keys})


def inspected_setup(name, capsys):
    assert main(["inspect", str(name)]) == 0
    printed = capsys.readouterr().out
    return printed, load_setup(yaml.safe_load(printed))


def test_inspect_describes_and_draws_a_mesh(capsys):
    printed, setup = inspected_setup(gmsh_disk("my disk #1.msh"), capsys)
    assert "electrodes: 16, from electrode_1 to electrode_16" in printed
    assert "regions: shell (" in printed
    assert len(setup.electrodes) == 16
    assert Path("my disk #1_mesh.png").read_bytes().startswith(b"\x89PNG")


def test_inspect_draws_the_electrodes_of_a_setup(capsys):
    Path("own.yaml").write_text(
        f"domain: {{mesh: {gmsh_disk('a.msh')}}}\nelectrodes: {{angles: [0, 50, 170, 260]}}"
    )
    assert main(["inspect", "a.msh", "--setup", "own.yaml"]) == 0
    assert "electrodes: 4, " in capsys.readouterr().out
    assert Path("a_mesh.png").exists()
    assert main(["inspect", "a.msh", "--setup", "kit4"]) == 2
    assert "is not the mesh a.msh" in capsys.readouterr().err


def test_inspect_states_the_window_and_the_radius(capsys):
    pipe = box((20, 1, 1), (20, 2, 2))
    places = [[x, y, 0.5] for x in (7.5, 12.5) for y in (0, 1)]
    setup = {"domain": {"mesh": saved("a.npz", pipe.points, pipe.cells)}, "electrodes": {"positions": places}}
    Path("own.yaml").write_text(json.dumps(setup))
    assert main(["inspect", "a.npz", "--setup", "own.yaml"]) == 0
    # The electrodes span 5, and the window reaches 0.4 of that further on each side.
    window = "x from 5.5 to 14.5, y from 0 to 1, z from 0 to 1; a radius is 4.5"
    assert window in capsys.readouterr().out


PUBLIC = {
    "ktc_tank.mat": (45562, 32),
    "second_order.mat": (7993, 16),
    "newborn_head.mat": (55881, 33),
    "two_rings.mat:simmdl": (20951, 32),
    "ring16.msh": (3806, 16),
    "cube-2.2.msh": (24, 16),
    "cube-4.0.msh": (24, 16),
    "cube-4.1.msh": (24, 16),
    "column.msh": (9869, 16),
    "section.msh": (3488, 16),
    "coarse.vtk": (1628, 16),
    "chest.ply": (5733, 16),
}


@pytest.mark.parametrize("name", PUBLIC)
def test_other_peoples_meshes_get_a_setup(name, data, capsys):
    electrodes = inspected_setup(data / "meshes" / name, capsys)[1].electrodes
    assert (len(electrodes.domain.mesh.cells), len(electrodes)) == PUBLIC[name]


def test_each_file_of_a_mesh_is_read_or_refused_as_one(data, capsys):
    shutil.copytree(data.parent / "cases/meshes/meshes-not-named", "in")
    for name in ("body.stl", "body.node", "sheet.fem", "model_v7.mat", "model_v73.mat"):
        assert "format: a mesh" in inspected_setup(f"in/{name}", capsys)[0]
    assert len(read("in/elem.dat").mesh.cells) == 430
    assert main(["inspect", "in/elem.dat"]) == 2
    assert "the wall of the mesh: the outline is too thin" in capsys.readouterr().err
