"""The geometry that users' meshes need: bisection, finding cells, surfaces, and outlines with holes."""

import numpy as np
import pytest
from scipy.spatial import ConvexHull, Delaunay

from eitshape import InputError, Reconstructor, simulate
from eitshape.geometry.bisection import halved, refined
from eitshape.geometry.facets import area_vectors
from eitshape.geometry.flat_sides import flat_sides
from eitshape.geometry.mesh import Mesh
from eitshape.geometry.raster import locate
from eitshape.geometry.surface import Surface
from eitshape.geometry.tetrahedra import Tetrahedra


def graded_mesh(dimension, seed):
    """Its cells differ a thousandfold in size."""
    generator = np.random.default_rng(seed)
    points = generator.normal(size=(150, dimension)) * 10 ** generator.uniform(-3, 0, (150, 1))
    cells = Delaunay(points).simplices
    kind = Mesh if dimension == 2 else Tetrahedra
    cells = cells if dimension == 2 else Tetrahedra.of(points, cells).cells
    return kind(points, cells, np.zeros(len(cells), bool), is_irregular=True)


def wall_size(mesh):
    return np.linalg.norm(area_vectors(mesh.points[mesh.boundary[0]]), axis=1).sum()


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("dimension", [2, 3])
def test_a_refined_mesh_conforms_and_fills_its_parents(dimension, seed):
    mesh = graded_mesh(dimension, seed)
    finer, parents = refined(mesh, lambda points: 0.1 + 0.8 * np.linalg.norm(points - 0.3, axis=1))
    assert len(finer.cells) > len(mesh.cells)
    np.testing.assert_allclose(np.bincount(parents, finer.volumes), mesh.volumes, rtol=1e-6)
    assert len(halved(mesh).cells) == 2**dimension * len(mesh.cells)
    for result in (finer, halved(mesh)):
        assert wall_size(result) == pytest.approx(wall_size(mesh))  # a hanging node would add to it


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("dimension", [2, 3])
def test_each_point_is_found_in_its_cell_however_graded_the_mesh(dimension, seed):
    mesh = graded_mesh(dimension, seed)
    weights = np.random.default_rng(seed).dirichlet(np.ones(dimension + 1), len(mesh.cells))
    cells, found = locate(mesh, np.einsum("ck,ckd->cd", weights, mesh.corners))
    np.testing.assert_array_equal(cells, np.arange(len(mesh.cells)))
    np.testing.assert_allclose(found, weights, atol=1e-6)


@pytest.mark.parametrize("seed", range(3))
def test_a_surface_knows_the_inside_and_the_depth_of_a_convex_body(seed):
    generator = np.random.default_rng(seed)
    hull, points = ConvexHull(generator.normal(size=(40, 3))), generator.normal(size=(500, 3))
    surface, depths = (
        Surface(hull.points, hull.simplices),
        -(points @ hull.equations[:, :3].T + hull.equations[:, 3]),
    )
    inside = depths.min(axis=1) > 0
    np.testing.assert_array_equal(surface.encloses(points), inside)
    np.testing.assert_allclose(surface.distances(points[inside]), depths[inside].min(axis=1), rtol=0.03)


def test_the_ends_of_a_tilted_prism_are_its_flat_sides():
    angles = 2 * np.pi * np.arange(16) / 16
    axes = np.linalg.qr(np.random.default_rng(0).normal(size=(3, 3)))[0]
    points = np.array([[0, 0, 0.1], *([np.cos(a), np.sin(a), z] for a in angles for z in (-0.7, 0.7))]) @ axes
    hull = ConvexHull(points)
    mesh = Tetrahedra.of(points, np.pad(hull.simplices, [(0, 0), (1, 0)]))
    sides = flat_sides(Surface(points, mesh.boundary[0]))
    np.testing.assert_allclose(np.abs(sides[:, :3] @ axes[2]), [1, 1])


def circle(radius, count=12):
    return [
        [radius * np.cos(angle), radius * np.sin(angle)] for angle in 2 * np.pi * np.arange(count) / count
    ]


def test_two_loops_are_not_joined_without_a_word(tmp_path):
    rod = {"inclusions": [{"shape": "disk", "center": [-0.3, 0.55], "radius": 0.2, "conductivity": 2}]}
    outer, inner = circle(1), circle(0.3)[::-1]
    text = "\n\n".join("\n".join(f"{x},{y}" for x, y in loop) for loop in (outer, inner))
    (tmp_path / "two.csv").write_text(text)
    with pytest.raises(InputError, match="from point 13 on.*second loop.*`holes`"):
        simulate(rod, 8, domain={"outline": tmp_path / "two.csv"})
    with pytest.warns(UserWarning, match="has a slit"):
        simulate(rod, 8, domain={"outline": outer + inner})
    pipe = {"outline": outer, "holes": [inner]}
    result = Reconstructor.for_domain(pipe, 16, 0.05).reconstruct(simulate(rod, 16, "1%", domain=pipe))
    assert result.score(rod)[0]["right"] == 1
