import numpy as np
import pytest
import shapely

from eitshape.geometry.mesh import disk_mesh
from eitshape.geometry.outlines import circle
from eitshape.geometry.phantom import kappa_of
from eitshape.geometry.raster import mask_of, pixel_centers
from eitshape.inverse.alpha import paper_alpha
from eitshape.inverse.spaces import Space
from eitshape.io.descriptions.phantoms import phantom_from
from eitshape.shapes.scores import Truth, true_shapes
from eitshape.shapes.shape import Shape
from eitshape_workflow.estimates.theory import claimed_eigenvalues, regularisation_bound
from support import disks

TRUTH = Truth(disks((0, 0.4, 3)), Space(disk_mesh(0.05)))


def test_errors_of_a_shifted_disk():
    errors = TRUTH.shape_errors([Shape(circle(0.2, 0.4), 1.0)])
    lens = 2 * 0.16 * np.arccos(0.25) - 0.1 * np.sqrt(0.64 - 0.04)
    assert errors["dice"] == pytest.approx(lens / (0.16 * np.pi), abs=0.003)
    assert errors["centroid_distance"] == pytest.approx(0.2)
    assert errors["hausdorff_distance"] == pytest.approx(0.2, abs=0.002)


def test_the_wrong_kind_and_nothing_score_zero():
    assert TRUTH.dice([Shape(circle(0, 0.4), -1.0)]) == TRUTH.dice([]) == 0


def test_a_missed_object_below_a_pixel_is_no_perfect_score():
    truth = Truth(disks((0, 0.002, 3)), TRUTH.space)
    [scores] = truth.scores(np.zeros((1, len(TRUTH.space.mass))), [[]], ["ktc_score"])
    assert scores["dice"] == scores["dice_half_peak"] == 0 and np.isnan(scores["ktc_score"])


def test_l2_error_of_constants():
    errors = TRUTH.l2_error(np.outer([0, 1], np.ones(len(TRUTH.space.mass))))
    np.testing.assert_allclose(errors, [1, np.sqrt(0.84 / 0.16)], rtol=0.005)


def test_a_bump_counts_above_half_its_peak():
    phantom = phantom_from("circle")
    edge = np.array(true_shapes(phantom)[0].region.exterior.coords[:1])
    assert kappa_of(phantom.conductivity(edge))[0] == pytest.approx(1 / 3)


def test_the_bound_under_the_rule_is_the_papers_closed_form():
    bound = regularisation_bound(np.array(paper_alpha(32, 0.01)), 0.01, claimed_eigenvalues(32), 1.0)
    assert bound == pytest.approx(61 * np.sqrt(np.pi * 0.01 / 1.01), rel=0.01)


def test_a_mask_holds_the_pixels_that_shapely_finds_inside():
    generator, (x, y) = np.random.default_rng(0), np.moveaxis(pixel_centers(), 2, 0)
    for _ in range(10):
        blobs = shapely.buffer(
            shapely.points(generator.uniform(-1.2, 1.2, (12, 2))), generator.uniform(0.01, 0.5, 12)
        )
        region = shapely.union_all(blobs[:8]) - shapely.union_all(blobs[8:])
        assert np.array_equal(mask_of(region), shapely.contains_xy(region, x, y))
