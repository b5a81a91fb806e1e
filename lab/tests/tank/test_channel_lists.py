"""Protocols that are lists of channels."""

import numpy as np
import pytest
import yaml

from eitshape import InputError, Reconstructor, load_setup, simulate
from eitshape.cli.main import main
from eitshape_lab.electrodes import coordinates
from eitshape_lab.electrodes.model import current_basis
from made_meshes import assert_one, disk
from support import distance

ROD = disk([0.4, 0.2], 0.2, 0.1)


def random_list(count, length, seed=0):
    generator = np.random.default_rng(seed)
    channels = np.array([generator.choice(count, 4, replace=False) for _ in range(length)])
    return channels, load_setup({"electrodes": {"count": count}, "protocol": {"channels": channels + 1}})


@pytest.mark.parametrize("seed", range(3))
def test_a_list_has_the_values_and_the_reciprocals_of_its_channels(seed):
    channels, setup = random_list(6, 150, seed)
    draw = np.random.default_rng(seed).normal(size=(5, 5))
    resistances, (a, b, m, n) = current_basis(6) @ (draw + draw.T) @ current_basis(6).T, channels.T
    grid = setup.voltages(draw + draw.T)
    expected = resistances[a, m] - resistances[a, n] - resistances[b, m] + resistances[b, n]
    np.testing.assert_allclose(grid.ravel()[setup.grid.listed], expected, atol=1e-12)
    mirrored = setup.grid.mirrored(grid)
    pairs = {(frozenset(row[:2]), frozenset(row[2:])) for row in channels}
    has_partner = [(frozenset(row[2:]), frozenset(row[:2])) in pairs for row in channels]
    assert np.isfinite(mirrored).ravel()[setup.grid.listed].tolist() == has_partner
    np.testing.assert_allclose(mirrored[np.isfinite(mirrored)], grid[np.isfinite(mirrored)], atol=1e-12)


def test_four_hundred_mixed_channels_find_a_rod():
    setup = random_list(32, 400)[1]
    data, reference = simulate(ROD, setup=setup, noise="1%")
    assert data.shape == (400,)
    assert_one(Reconstructor.for_setup(setup).reconstruct(data, reference), [0.4, 0.2], 0.03)


@pytest.mark.parametrize("method", ["direct", "one_step", "gauss_newton"])
def test_the_span_of_a_short_list_gives_the_image_of_all_coordinates(method, monkeypatch):
    setup = random_list(24, 120)[1]
    frames = simulate(ROD, setup=setup, noise="1%")
    images = []
    for share in (0.5, 0):
        monkeypatch.setattr(coordinates, "SHORT_LIST", share)
        images.append(Reconstructor.for_setup(setup, 0.08).reconstruct(*frames, method=method).kappa)
    assert distance(*images) < 1e-3


def test_the_solver_of_a_short_list_has_no_more_rows_than_channels():
    setup = random_list(96, 200)[1]
    assert coordinates.coordinates_of(setup).channels.shape == (200, 200)
    assert setup.driven.size == 200


def test_the_limit_is_on_the_length_of_the_list():
    with pytest.raises(InputError, match="more than 20,000 values"):
        load_setup({"electrodes": {"count": 8}, "protocol": {"channels": [[1, 2, 3, 4]] * 20_001}})


def test_electrodes_that_fill_a_plane_are_put_on_the_lid_of_a_box(tmp_path, capsys):
    places = "".join(f"{x} {y} 0\n" for x in range(4) for y in range(4))
    lines = [*(1 + np.arange(16).reshape(4, 4)), *(1 + np.arange(16).reshape(4, 4).T)]
    rows = "".join(f"{a} {b} {m} {n} 100\n" for a, b, m, n in lines)
    (tmp_path / "a.dat").write_text(f"16\n# x y z\n{places}8\n# a b m n rhoa\n{rows}")
    assert main(["inspect", str(tmp_path / "a.dat")]) == 0
    printed = capsys.readouterr().out
    assert "fill a plane" in printed
    assert load_setup(yaml.safe_load(printed)).electrodes.faces.tolist() == [1] * 16
