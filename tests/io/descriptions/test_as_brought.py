"""What a description states is followed, or it is refused for its true cause."""

from pathlib import Path

import numpy as np
import pytest
import xlwt
from PIL import Image

from eitshape import InputError, simulate
from eitshape.api.loading import load_result
from eitshape.cli.main import main
from eitshape.geometry.domain import Domain
from eitshape.io.descriptions.outlines import read_points
from eitshape.io.descriptions.phantoms import phantom_from
from eitshape.io.numbers.datafiles import Source, read_array
from support import distance

PROBES = np.array([[0.4, 0.3], [0.3, -0.4], [-0.3, 0.4], [0.4, -0.3], [0.4, 0.6]])
ANGLES = np.linspace(0, 2 * np.pi, 12, endpoint=False)
RADII = 1 + 0.2 * np.cos(ANGLES + 1)
X, Y = RADII * np.cos(ANGLES), RADII * np.sin(ANGLES)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def spot(x, y):
    return 1 + 1.5 * ((x - 0.4) ** 2 + (y - 0.3) ** 2 < 0.04)


def assert_spot(description, conductivity=2.5):
    found = phantom_from(description).conductivity(PROBES)
    np.testing.assert_allclose(found, [conductivity, 1, 1, 1, 1], atol=0.1)


def save(name, header, *columns):
    np.savetxt(name, np.column_stack(columns), delimiter=",", header=header, comments="")
    return name


@pytest.mark.parametrize(
    "function",
    [
        lambda y, x: spot(x, y),
        lambda a, b: spot(a, b),
        lambda r, theta: spot(r * np.cos(theta), r * np.sin(theta)),
        lambda phi, r: spot(r * np.cos(phi), r * np.sin(phi)),
        np.vectorize(lambda x, y: 2.5 if spot(x, y) > 1 else 1),
    ],
)
def test_the_names_of_arguments_are_followed(function):
    assert_spot(function)


@pytest.mark.parametrize(
    ("description", "cause"),
    [
        (lambda x, y, z: 1 + x, "plane only"),
        (lambda r, z: 1 + r, "r and theta"),
        (np.eye(4, dtype=bool), r"1 \+ mask"),
        (lambda x, y: x > 0, r"1 \+ mask"),
    ],
)
def test_other_fields_are_refused_by_name(description, cause):
    with pytest.raises(InputError, match=cause):
        simulate(description, m=8)


def test_a_table_of_points_is_no_picture():
    x, y = np.random.default_rng(0).uniform(-1, 1, (2, 4000))
    assert_spot(save("a.csv", "sigma,y,x", spot(x, y), y, x))
    for name in (save("b.csv", "x,y", X + 3, Y + 3), save("c.csv", "", x + 2, y + 2, spot(x, y))):
        with pytest.raises(InputError, match="list of points"):
            phantom_from(name)


def test_a_picture_keeps_its_proportions_and_orientation():
    x, y = np.meshgrid(np.linspace(-1, 1, 200), np.linspace(1, -1, 200))
    greys = np.where(spot(x, y) > 1, 0, 255).astype(np.uint8)
    Image.fromarray(greys[40:160]).save("wide.png")
    orientation = Image.Exif()
    orientation[0x0112] = 6
    Image.fromarray(np.rot90(greys)).save("phone.jpg", exif=orientation)
    Image.fromarray(np.where(x**2 + y**2 < 1, np.minimum(greys, 180), 255).astype(np.uint8)).save("body.png")
    for name in ("wide.png", "phone.jpg", "body.png"):
        assert_spot(name, 2)


@pytest.mark.parametrize(
    ("header", "columns"),
    [
        ("y,x", (Y, X)),
        ("y [mm],x [mm]", (Y, X)),
        ("theta,r", (ANGLES, RADII)),
        ("radius,angle", (RADII, np.degrees(ANGLES))),
        ("r,phi\nmm,deg", (RADII, np.degrees(ANGLES))),
    ],
)
def test_an_outlines_header_is_followed(header, columns):
    np.testing.assert_allclose(read_points(save("a.csv", header, *columns), Path()).T, [X, Y], atol=1e-12)


@pytest.mark.parametrize("header", ["x,y\nmm,cm", "x_mm,y_cm"])
def test_mixed_units_are_refused(header):
    with pytest.raises(InputError, match="different units"):
        read_points(save("a.csv", header, X, Y), Path())


@pytest.mark.parametrize("seed", range(3))
def test_a_scanned_outline_is_simplified(seed):
    angles = np.linspace(0, 2 * np.pi, 20_000, endpoint=False)
    points = np.array([2 * np.cos(angles), np.sin(angles)])
    np.save("a.npy", (points + np.random.default_rng(seed).normal(0, 0.003, points.shape)).T)
    with pytest.warns(UserWarning, match="simplified"):
        simpler = read_points("a.npy", Path())
    assert len(simpler) < 1000
    assert Domain.from_outline(simpler).wall.area == pytest.approx(np.pi / 2, rel=0.01)
    np.save("b.npy", points.T)
    assert len(read_points("b.npy", Path())) == 20_000


@pytest.mark.parametrize("name", ["V.csv", "V.npy"])
def test_v_knows_its_domain_and_numpy_still_reads_it(name, capsys):
    Path("d.yaml").write_text("outline: [[-1, -1], [1, -1], [1, 1], [-1, 1]]\narc: [0, 0.75]")
    assert main(f"simulate disk --m 8 --domain d.yaml -o {name}".split()) == 0
    plain = np.load(name) if name.endswith("npy") else np.loadtxt(name, delimiter=",")
    assert distance(plain, simulate("disk", 8, domain="d.yaml")) < 1e-12
    for options in ("-o a", "-o b --domain d.yaml", "-o c --domain disk"):
        assert main(f"reconstruct {name} --h 0.15 {options}".split()) == 0
    stated, given, other = (load_result(f"{folder}/V") for folder in "abc")
    np.testing.assert_array_equal(stated.kappa, given.kappa)
    assert not given.warnings and "another domain" in other.warnings[0]


def test_a_background_is_asked_for(capsys):
    Path("d.yaml").write_text("background: {inclusions: [{shape: disk, radius: 0.5, conductivity: 3}]}")
    assert main(["simulate", "disk", "--m", "8", "--domain", "d.yaml", "-o", "V.csv"]) == 0
    assert main(["reconstruct", "V.csv", "-o", "out"]) == 2
    assert "add the same --domain" in capsys.readouterr().err


def test_labels_and_remarks_and_meshes():
    Path("a.csv").write_text("current,sin1,cos1,Remarks\nsin1,0.5,0.1,checked\ncos1,0.1,0.4,checked\n")
    np.testing.assert_array_equal(read_array(Source.parse("a.csv")), [[0.5, 0.1], [0.1, 0.4]])
    Path("a.msh").write_text("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n")
    with pytest.raises(InputError, match="Gmsh mesh"):
        read_points("a.msh", Path())


def test_an_excel_97_array_is_a_phantom():
    book = xlwt.Workbook()
    sheet = book.add_sheet("sigma")
    for row, column in np.ndindex(15, 15):
        sheet.write(row, column, float(spot((column - 7) / 7.5, (7 - row) / 7.5)))
    book.save("a.xls")
    assert_spot("a.xls")
