"""Real tanks, with default settings. docs/benchmarks.md credits the data."""

import numpy as np
import pytest

from eitshape import Reconstructor, load_setup
from eitshape.io.numbers.datafiles import Source, read_array
from eitshape.shapes.challenge import ktc_score
from eitshape.shapes.scores import dice
from eitshape.shapes.shape import labels_of
from eitshape_lab.benchmark import kit4, ktc
from eitshape_lab.released.benchmark import compare, ktc_cases
from lab_tables import stored
from support import ADJACENT, assert_objects

BOTH_TIERS = ["direct", pytest.param("refined", marks=pytest.mark.slow)]


@pytest.fixture
def read(data):
    return lambda name: read_array(Source.parse(name, data), usual=["Uel"])


@pytest.fixture(scope="module")
def adjacent(tmp_path_factory):
    path = tmp_path_factory.mktemp("rig") / "setup.yaml"
    path.write_text(ADJACENT)
    return Reconstructor.for_setup(load_setup(path))


@pytest.mark.parametrize(
    ("name", "highest", "lowest"),
    [
        ("act3_heart_lungs", (0.86, 0.05 - 0.52j), (-1.03, 0.58 + 0.19j)),
        ("kit4_4_4", (0.49, 0.63 - 0.06j), (-0.61, 0.18 - 0.62j)),
    ],
)
def test_matrices_under_the_papers_rule(read, name, highest, lowest):
    matrix = read(f"matrices/{name}.csv")
    result = Reconstructor.for_disk(len(matrix)).reconstruct(matrix, alpha="paper", noise=0.01)
    for cell, (value, place) in ((result.kappa.argmax(), highest), (result.kappa.argmin(), lowest)):
        assert result.kappa[0, cell] == pytest.approx(value, abs=0.01)
        assert abs(result.points[result.cells[cell]].mean(axis=0) @ [1, 1j] - place) < 0.04


HEART_AND_LUNGS = [("c", 0.05 - 0.5j), ("r", -0.48 + 0.17j), ("r", 0.53 + 0.14j)]


def test_matrices_under_auto(read):
    for name, expected in (
        ("act3_heart_lungs", HEART_AND_LUNGS),
        ("kit4_4_4", [("c", 0.51 - 0.08j), ("r", 0.26 - 0.52j)]),
    ):
        matrix = read(f"matrices/{name}.csv")
        assert_objects(Reconstructor.for_disk(len(matrix)).reconstruct(matrix).objects[0], expected, 0.13)


@pytest.mark.parametrize("method", BOTH_TIERS)
def test_act3(read, method):
    result = Reconstructor.for_setup(load_setup("act3")).reconstruct(
        read("act3/ACT2000r.txt"), read("act3/ACT2006r.txt"), method=method
    )
    assert_objects(result.objects[0], HEART_AND_LUNGS, 0.12, radius=0.15)


def claimed(suite, method):
    """The row of the manual's table."""
    return stored("benchmark").set_index(["suite", "method"]).loc[suite, method]


@pytest.mark.parametrize("method", BOTH_TIERS)
def test_kit4(read, method):
    solver, scores = Reconstructor.for_setup(load_setup("kit4")), []
    for case in kit4.CASES:
        result = solver.reconstruct(
            read(f"kit4/datamat_{case}.mat"), read("kit4/datamat_1_0.mat"), method=method
        )
        shapes = kit4.pictured_shapes(case)
        expected = [("c" if s.kappa > 0 else "r", complex(*s.region.centroid.coords[0])) for s in shapes]
        assert_objects(result.objects[0], expected, 0.12, radius=0.14)
        assert not result.warnings
        scores.append(dice(result.labels[0], labels_of(shapes)))
    assert np.mean(scores) == pytest.approx(claimed("KIT4", method).mean_dice, abs=0.02)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("metal_1", [("c", 0.58j)]),
        ("plastic_2_90", [("r", 0.58j), ("r", -0.58)]),
        ("4_phantoms_adj", [("r", 0.58j), ("r", 0.58), ("c", -0.58j), ("c", -0.58)]),
        ("water_2", []),
    ],
)
@pytest.mark.parametrize("method", BOTH_TIERS)
def test_manchester(read, adjacent, name, expected, method):
    result = adjacent.reconstruct(
        read(f"manchester/{name}.txt"), read("manchester/water_1.txt"), method=method
    )
    assert_objects(result.objects[0], expected, 0.12)


@pytest.mark.parametrize(
    ("name", "expected"), [("metal1", [("c", 0.57j)]), ("metal1_plastic5", [("c", 0.57j), ("r", 0.57)])]
)
@pytest.mark.parametrize("method", BOTH_TIERS)
def test_csv_rig(read, adjacent, name, expected, method):
    result = adjacent.reconstruct(read(f"csv-rig/{name}.csv"), method=method)
    assert_objects(result.objects[0], expected, 0.12)
    assert "order: source" in " ".join(result.notes)


@pytest.mark.parametrize("dropped", [9, 13])
def test_csv_rig_without_an_electrode(read, tmp_path, dropped):
    (tmp_path / "setup.yaml").write_text(ADJACENT.replace("}", f", drop: {dropped}}}"))
    solver = Reconstructor.for_setup(load_setup(tmp_path / "setup.yaml"))
    result = solver.reconstruct(read("csv-rig/metal1_plastic5.csv"))
    assert_objects(result.objects[0], [("c", 0.57j), ("r", 0.57)], 0.12)


@pytest.mark.slow
def test_montreal(read, adjacent):
    rod, empty, other = (
        read(f"montreal/montreal_data_1995.mat:zc_{name}") for name in ("demo3", "h_demo3", "h_demo4")
    )
    frames = adjacent.reconstruct(rod, empty).objects
    assert [[item["kind"] for item in objects] for objects in frames] == [["resistive"]] * 99
    path = np.array([complex(*objects[0]["center"]) for objects in frames])
    assert np.median(np.abs(path)) == pytest.approx(0.65, abs=0.12)
    assert np.ptp(np.unwrap(np.angle(path))) > 5
    assert [
        len(objects) for objects in adjacent.reconstruct(rod.T[::14], empty, method="refined").objects
    ] == [1] * 8
    assert adjacent.reconstruct(other, empty).objects == [[]]


@pytest.mark.parametrize("name", ["mid_ring", "low_ring"])
def test_a_ball_in_a_deep_pail(data, tmp_path, name):
    (tmp_path / "pail.yaml").write_text(
        "electrodes: {count: 16, first_angle: 0, direction: counter-clockwise, width: 0.06}"
    )
    empty, ball = np.loadtxt(data / f"ottawa-pail/{name}.csv", delimiter=",", skiprows=1).T[4:]
    solver = Reconstructor.for_setup(load_setup(tmp_path / "pail.yaml"))
    for method in ("direct", "bounded", "refined"):
        assert_objects(solver.reconstruct(ball, empty, method=method).objects[0], [("r", 0.5j)], 0.15)


@pytest.mark.parametrize("method", BOTH_TIERS)
def test_four_rods_of_both_kinds(data, method):
    case = data.parent / "cases/refined-loses-metal"
    if not case.is_dir():
        pytest.skip("the four rods of the PyEIDORS project are not beside the data")
    values = np.loadtxt(case / "four_rods_20uA.csv", delimiter=",")
    result = Reconstructor.for_setup(load_setup(case / "setup.yaml")).reconstruct(values, method=method)
    assert_objects(result.objects[0], [("c", 0.6), ("c", -0.6j), ("r", 0.6j), ("r", -0.6)], 0.13)


def test_ktc_score_has_the_published_values(read):
    first, second = (read(f"ktc2023/true{number}.mat:truth") for number in (1, 2))
    assert ktc_score(0 * first, first) == pytest.approx(0.0107848, abs=1e-7)
    assert ktc_score(second, first) == pytest.approx(-0.0404581, abs=1e-7)


@pytest.mark.parametrize("method", BOTH_TIERS)
def test_ktc_training_targets(data, method):
    setup = load_setup("ktc2023")
    cases = [case for level in ktc.LEVELS for case in ktc_cases(data / "ktc2023", setup, level)]
    score = np.mean([record["score"] for record in compare(setup, cases, [method])[0]])
    assert score == pytest.approx(claimed("KTC2023", method).mean_score, abs=0.02)
