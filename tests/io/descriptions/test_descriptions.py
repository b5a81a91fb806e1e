"""Phantoms, setups and the YAML that they are written in."""

import numpy as np
import pytest

from eitshape import InputError, load_setup
from eitshape.io.descriptions.phantoms import phantom_from
from eitshape.io.descriptions.yaml_files import read_yaml
from eitshape.io.values import number


@pytest.fixture
def file(tmp_path):
    def write(text, encoding="utf-8"):
        (tmp_path / "a.yaml").write_text(text, encoding=encoding)
        return tmp_path / "a.yaml"

    return write


@pytest.mark.parametrize("text", ["1e-2", "1%", "1 %", "0,01", "1.0D-02", ".01", 0.01])
def test_ways_to_write_a_number(text):
    assert number(text) == 0.01


@pytest.mark.parametrize("text", ["nan", "1e999", "1,000", True, "0x10", [1]])
def test_what_is_no_number(text):
    with pytest.raises(InputError):
        number(text)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("# nothing", "no settings"),
        ("a: [1, 2", "not valid YAML"),
        ("a:\n\tb: 1", "tab"),
        ("a: 1\na: 2", "twice"),
        ("a: !!python/object/apply:os.getcwd []", "not valid YAML"),
        ("[" * 5000, "nested"),
        ("a: &a [*a]", "contains itself"),
        (
            "a0: &a0 [1, 1]\n" + "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n}, ' * 9}]\n" for n in range(9)),
            "expands",
        ),
    ],
)
def test_bad_yaml(file, text, cause):
    with pytest.raises(InputError, match=cause):
        read_yaml(file(text))


@pytest.mark.parametrize(
    ("item", "area"),
    [
        ("shape: Disk, Centre: [0.1, 0], radius: 2e-1", np.pi * 0.04),
        ("shape: ellipse, semi_axes: [0.4, 0.1], angle: 30", np.pi * 0.04),
        ("shape: ring, inner_radius: 0.3, outer_radius: 0.5", np.pi * 0.16),
        ("shape: arch, inner_radius: 0.3, outer_radius: 0.5, start_angle: 315, end_angle: 45", np.pi * 0.04),
        (
            "shape: polygon, vertices: [[0, 0], [0, .6], [.6, 0]], holes: [[.1, .1], [.3, .1], [.1, .3]]",
            0.16,
        ),
    ],
)
def test_each_shape_has_its_area(file, item, area):
    [inclusion] = phantom_from(str(file(f"inclusions: {{{item}, conductivity: 1e-3}}", "utf-16"))).inclusions
    assert inclusion.region.area == pytest.approx(area, rel=1e-5)
    assert inclusion.conductivity == 1e-3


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
