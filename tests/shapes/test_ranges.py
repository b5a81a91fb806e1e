"""The error ranges hold about 9 times in 10, also below the resolution, and are no wider than that needs."""

import numpy as np
import pytest

from eitshape import Reconstructor
from eitshape.cli.main import main
from eitshape.forward.closed_forms import eccentric_disk
from eitshape.forward.noise import add_noise


@pytest.fixture(scope="module")
def small():
    return Reconstructor.for_disk(16, 0.05)


def found_disks(solver, radii, count):
    """Yields the true area and centre of random disks of any contrast, with what is found of each."""
    for seed, generator in enumerate(map(np.random.default_rng, range(5000, 5000 + count))):
        radius = np.exp(generator.uniform(*np.log(radii)))
        center = generator.uniform(0, 0.8 - radius) * np.exp(2j * np.pi * generator.random())
        conductivity = 10.0 ** (generator.choice([0.2, 0.3, 0.5, 1, 2, 2]) * generator.choice([-1, 1]))
        matrix = add_noise(
            eccentric_disk(center, radius, conductivity, 16), generator.choice([0.001, 0.01]), seed
        )
        yield np.pi * radius**2, center, solver.reconstruct(matrix).objects[0][0]


@pytest.mark.parametrize(("radii", "widest"), [((0.02, 0.1), 20), ((0.1, 0.35), 2.5)])
def test_ranges_hold_nine_times_in_ten(small, radii, widest):
    areas, centers, found = zip(*found_disks(small, radii, 200))
    low, high = np.array([item["area_range"] for item in found]).T
    misses = [
        abs(complex(*item["center"]) - center) / item["center_error"] for item, center in zip(found, centers)
    ]
    # 200 draws tell a share of 0.9 to about ±0.05.
    assert 0.85 <= np.mean((low <= areas) & (areas <= high)) <= 0.98
    assert 0.85 <= np.mean(np.less_equal(misses, 1)) <= 0.98
    assert np.median(high / low) < widest
    assert all(item["area_range"][0] < item["area"] < item["area_range"][1] for item in found)


@pytest.mark.parametrize("radius", [0.02, 0.05])
def test_below_the_resolution_the_range_starts_at_the_area_of_a_perfect_conductor(small, radius):
    [item] = small.reconstruct(add_noise(eccentric_disk(0.5, radius, 2.0, 16), 0.01, 0)).objects[0]
    saturated_area = np.pi * radius**2 / 3  # κ is 2/3 for this disk, and 2 at most
    assert item["area_range"][0] == pytest.approx(saturated_area, rel=0.15)
    assert item["area"] * item["kappa"] == pytest.approx(np.pi * radius**2 * 2 / 3, rel=0.1)


@pytest.mark.parametrize(("radius", "is_said"), [(0.03, True), (0.3, False)])
def test_the_command_says_when_the_data_do_not_fix_an_area(tmp_path, capsys, radius, is_said):
    np.save(tmp_path / "V.npy", add_noise(eccentric_disk(0.4, radius, 2.0, 16), 0.01, 0))
    assert main(["reconstruct", str(tmp_path / "V.npy"), "--h", "0.05", "-o", str(tmp_path / "out")]) == 0
    assert ("area × contrast" in capsys.readouterr().out) == is_said
