"""Meshes and holes in the plane, for V and for electrodes."""

from pathlib import Path

import meshio
import numpy as np
import pytest

from eitshape import InputError, Reconstructor, load_result, load_setup, simulate
from eitshape.cli.main import main
from eitshape.forward.background import background_matrix, fields_in
from eitshape.io.descriptions.media import medium_from
from made_meshes import assert_one, disk, gmsh_disk, rings, saved
from support import distance

ROD = disk([-0.3, 0.6], 0.18)
WAVES = np.arange(8) // 2 + 1


def cored_disk(contrast, radius):
    """Returns F for a disk with a concentric core, in closed form."""
    reflection = (1 - contrast) / (1 + contrast) * radius ** (2 * WAVES)
    return np.diag((1 + reflection) / (1 - reflection) / WAVES)


def test_regions_and_holes_give_the_closed_form_of_a_core():
    ring = saved("ring.npz", *rings(np.linspace(0.5, 1, 8), 128))
    circle = 0.5 * np.exp(2j * np.pi * np.arange(128) / 128)
    cases = [
        ({"mesh": gmsh_disk("a.msh"), "regions": {"core": 5}}, 5),
        ({"mesh": ring}, 0),
        ({"holes": [np.column_stack([circle.real, circle.imag]).tolist()]}, 0),
    ]
    for domain, contrast in cases:
        found = background_matrix(fields_in(medium_from(domain), 8))
        assert distance(found, cored_disk(contrast, 0.5)) < 0.003


@pytest.mark.parametrize("kind", ["regions", "hole", "graded"])
def test_a_rod_is_found_on_the_users_cells_from_v_and_from_electrodes(kind):
    radii = np.linspace(0.3, 1, 12) if kind == "hole" else np.linspace(0, 1, 24) ** 0.6
    points, cells = rings(radii, 120)
    domain = {"mesh": saved("a.npz", points, cells)}
    if kind == "regions":
        domain = {"mesh": gmsh_disk("a.msh"), "regions": {"core": 3}}
        points, cells = rings(np.linspace(0, 1, 15), 96)
    setup = load_setup({"domain": domain, "electrodes": {"count": 16}})
    from_v = Reconstructor.for_domain(domain, 16).reconstruct(simulate(ROD, 16, "1%", domain=domain))
    from_rig = Reconstructor.for_setup(setup).reconstruct(*simulate(ROD, setup=setup, noise="1%"))
    for result in (from_v, from_rig):
        assert_one(result, [-0.3, 0.6], 0.04)
        np.testing.assert_allclose(
            result.points[result.cells].mean(axis=1), points[cells].mean(axis=1), atol=1e-9
        )


def test_a_smaller_h_halves_the_mesh_and_a_larger_one_leaves_it():
    domain = {"mesh": saved("a.npz", *rings(np.linspace(0, 1, 6), 30))}
    own, coarse, fine = (Reconstructor.for_domain(domain, 8, h) for h in (None, 0.5, 0.05))
    assert len(coarse.cells) == len(own.cells) == len(fine.cells) / 16
    assert fine.volumes.sum() == pytest.approx(own.volumes.sum())


def test_the_jacobian_on_a_mesh_is_the_derivative_of_forward():
    solver = Reconstructor.for_setup({"domain": {"mesh": gmsh_disk("a.msh"), "regions": {"core": 3}}})
    sigma, step = (
        solver.background * (1 + 0.3 * solver.centers[:, 0]),
        1e-5 * np.cos(3 * solver.centers[:, 1]),
    )
    difference = solver.forward(sigma * np.exp(step)) - solver.forward(sigma * np.exp(-step))
    assert distance(solver.jacobian(sigma) @ step, difference / 2) < 1e-5


def test_the_command_writes_a_result_that_opens_with_its_hole():
    saved("ring.npz", *rings(np.linspace(0.3, 1, 12), 100))
    Path("ring.yaml").write_text("mesh: ring.npz")
    Path("rod.yaml").write_text(str(ROD))
    assert (
        main(["simulate", "rod.yaml", "--domain", "ring.yaml", "--m", "16", "--noise", "1%", "-o", "V.csv"])
        == 0
    )
    assert main(["reconstruct", "V.csv", "-o", "out"]) == 2  # the file knows that it is not of the disk
    assert main(["reconstruct", "V.csv", "--domain", "ring.yaml", "-o", "out"]) == 0
    result = load_result("out/V")
    assert np.isnan(result.evaluate([0, 0])).all()
    assert result.score(ROD)[0]["right"] == 1
    assert len(meshio.read("out/V/result.vtu").cells[0]) == len(np.load("ring.npz")["cells"])


def test_a_line_of_electrodes_on_a_far_larger_section_is_imaged_near_them():
    x, y = np.meshgrid(np.sinh(np.linspace(-4, 4, 61)) * 2.5, -np.sinh(np.linspace(0, 4, 25)) * 2)
    numbers = np.arange(x.size).reshape(x.shape)
    quads = np.stack([numbers[:-1, :-1], numbers[:-1, 1:], numbers[1:, 1:], numbers[1:, :-1]], axis=-1)
    name = saved("a.npz", np.column_stack([x.ravel(), np.zeros(x.size), y.ravel()]), quads.reshape(-1, 4))
    electrodes = {"positions": [[place, 0] for place in np.arange(-5.75, 6, 0.5)], "width": 0.1}
    setup = load_setup({"domain": {"mesh": name}, "electrodes": electrodes})
    result = Reconstructor.for_setup(setup).reconstruct(
        *simulate(disk([1, -2.5], 1), setup=setup, noise="1%")
    )
    assert_one(result, [1, -2.5], 0.3, verdict=None)
    result.save("out")
    assert load_result("out").score(disk([1, -2.5], 1))[0]["dice"] > 0.7


def test_what_a_plane_body_cannot_be_is_refused():
    ring = saved("ring.npz", *rings(np.linspace(0.3, 1, 6), 40))
    with pytest.raises(InputError, match="into a hole"):
        simulate(disk([0.3, 0], 0.2), domain={"mesh": ring})
    with pytest.raises(InputError, match="remove `outline`"):
        simulate(ROD, domain={"mesh": ring, "outline": [[0, 0], [1, 0], [0, 1]]})
    with pytest.raises(InputError, match="hole 1: it must lie inside"):
        simulate(ROD, domain={"holes": [[[0, 0], [2, 0], [0, 0.5]]]})
