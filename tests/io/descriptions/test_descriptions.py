"""Phantoms, and the YAML that they are written in."""

import numpy as np
import pytest

from eitshape import InputError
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
