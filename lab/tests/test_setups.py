import numpy as np
import pytest

from eitshape import InputError, load_setup
from eitshape.geometry.domain import UNIT_DISK
from eitshape_lab.electrodes.arcs import Electrodes


@pytest.fixture
def file(tmp_path):
    def write(text, encoding="utf-8"):
        (tmp_path / "a.yaml").write_text(text, encoding=encoding)
        return tmp_path / "a.yaml"

    return write


def test_ways_to_place_electrodes_agree(file, tmp_path):
    (tmp_path / "places.csv").write_text("Y;X\n2,0;0,0\n0,0;2,0\n-2,0;0,0\n0,0;-2,0\n")
    ways = [
        "count: 4, first_angle: 90, direction: Clockwise",
        "angles: [90, 0, -90, 180]",
        "positions: places.csv",
    ]
    for way in ways:
        electrodes = load_setup(file(f"domain: {{radius: 2}}\nelectrodes: {{{way}, width: 0.5}}")).electrodes
        np.testing.assert_allclose(np.exp(1j * electrodes.centers), [1j, 1, -1j, -1], atol=1e-12)
        np.testing.assert_allclose(electrodes.widths, 0.25)


def test_ways_to_give_patterns_agree(file, tmp_path):
    expected = np.eye(5) - np.roll(np.eye(5), 2, axis=0)
    np.savetxt(tmp_path / "currents.txt", expected)
    for way in ("skip-1", "Skip 1", "[[1, 3], [2, 4], [3, 5], [4, 1], [5, 2]]", "{file: currents.txt}"):
        np.testing.assert_array_equal(
            load_setup(file(f"electrodes: {{count: 5}}\nprotocol: {{drive: {way}}}")).drive, expected
        )


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("electrodes: {count: 16, widht: 0.1}", "electrodes: unknown key 'widht'. Did you mean 'width'"),
        ("domain: {radius: 0.14}\nelectrodes: {count: 16, width: 25}", "overlap"),
        ("electrodes: {count: 1e9}", "4 to 128"),
        ("electrodes: {count: 8, drop: 9}", "electrode 9"),
        ("electrodes: {count: 8}\nprotocol: {drive: [[1, 9]]}", "1 to 8"),
        ("electrodes: {count: 8}\nprotocol: {drive: potentials}", "sum to zero"),
        ("electrodes: {count: 8}\nformat: 2", "upgrade"),
        ("domain: {radius: 1}", "'electrodes' is missing"),
    ],
)
def test_bad_setups(file, text, cause):
    with pytest.raises(InputError, match=f"a.yaml: .*{cause}"):
        load_setup(file(text))


def test_overlapping_electrodes_are_named():
    with pytest.raises(InputError, match="2 and 3 overlap"):
        Electrodes(UNIT_DISK, np.array([0, 1, 1.1, 3]), np.full(4, 0.2))
