"""Tanks with a height."""

import json
from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from eitshape import InputError, Reconstructor, load_setup, simulate
from eitshape.cli.main import main
from eitshape_lab.electrodes.extruded.model import ExtrudedModel, tank_tetrahedra
from eitshape_lab.electrodes.extruded.penalty import LayeredPenalty
from support import distance

PAIL = {"radius": 15, "height": 30}
ZIGZAG = {"domain": PAIL, "electrodes": {"count": 16, "z": [20, 10], "width": 1, "height": 1}}
SQUARE = [[-1, -1], [1, -1], [1, 1], [-1, 1]]


def balls(*items):
    return {
        "inclusions": [{"shape": "ball", "center": c, "radius": r, "conductivity": s} for c, r, s in items]
    }


def transfer(plates, contact=0.05, **options):
    body = ExtrudedModel(plates, None, **options).with_contacts(contact)
    return body.transfer(body.fields())


def assert_found(objects, expected, tolerance):
    assert len(objects) == len(expected)
    for kind, center in expected:
        assert (
            min(np.linalg.norm(np.subtract(center, o["center"])) for o in objects if o["kind"][0] == kind)
            < tolerance
        )


def test_electrodes_of_full_height_give_the_flat_tank():
    flat = {"domain": {"radius": 2}, "electrodes": {"count": 8, "width": 0.6, "contact_impedance": 0.1}}
    tall = {
        "domain": {"radius": 2, "height": 1.5},
        "electrodes": flat["electrodes"] | {"z": 0.75, "height": 1.5},
    }
    disk = {"shape": "disk", "center": [0.7, 0.4], "radius": 0.6, "conductivity": 3}
    rod = disk | {"shape": "cylinder", "center": [0.7, 0.4, 0.75], "height": 3}
    (data, empty), (solid, solid_empty) = (
        simulate({"inclusions": [o]}, setup=s) for o, s in ((disk, flat), (rod, tall))
    )
    assert distance(0.75 * solid_empty, empty) < 0.01
    assert distance(0.75 * (solid - solid_empty), data - empty) < 0.02


def test_plates_on_floor_and_lid_give_ohms_law():
    places = [[x, 0, z] for z in (0, 3) for x in (-0.5, 0.5)]
    electrodes = {"positions": places, "width": 0.995, "height": 2, "contact_impedance": 0.2}
    protocol = {"drive": [[0.5, 0.5, -0.5, -0.5]], "measure": [[1, 3]], "driven": "kept"}
    setup = {"domain": {"outline": SQUARE, "height": 3}, "electrodes": electrodes, "protocol": protocol}
    [voltage] = simulate({"inclusions": []}, setup=setup)[1]
    assert voltage / 1.5 == pytest.approx((3 + 2 * 0.2) / 4, rel=0.005)


def test_derivatives_equal_finite_differences():
    plates = load_setup({"domain": PAIL, "electrodes": {"count": 6, "z": [20, 10], "width": 5}}).electrodes
    model, contacts = ExtrudedModel(plates, None), np.full(6, 0.05)
    fields = model.with_contacts(contacts).fields()
    moved = [
        transfer(replace(plates, places=plates.places + way * np.outer(np.eye(6)[2], [0, 0.05])))
        for way in (1, -1)
    ]
    assert distance(model.movement_derivatives(fields)[8], (moved[0] - moved[1]) / 0.1) < 0.1
    changed = transfer(plates, contacts + 1e-6 * np.eye(6)[2]) - transfer(plates, contacts)
    assert distance(model.contact_derivatives(fields, contacts)[2], changed / 1e-6) < 1e-4


def test_the_layered_penalty_inverts_itself():
    domain = replace(load_setup(ZIGZAG).electrodes.domain, capped=True)
    mesh = tank_tetrahedra(domain, 0.3)
    penalty, values = (
        LayeredPenalty(mesh, domain, 0.17),
        np.random.default_rng(0).normal(size=(len(mesh.cells), 2)),
    )
    assert distance(penalty.solve(penalty @ values), values) < 1e-10


def test_magnitudes_from_a_zigzag():
    data = np.abs(simulate(balls(([7, 0, 11], 2.5, 0.01), ([-3, 6, 19], 2.5, 10)), setup=ZIGZAG))
    data *= np.random.default_rng(0).normal(1, 5e-4, data.shape)
    solver = Reconstructor.for_setup(ZIGZAG, 0.15)
    result = solver.reconstruct(*data)
    assert_found(result.objects[0], [("r", [7, 0, 11]), ("c", [-3, 6, 19])], 1)
    assert all(o["volume_range"][0] < 65.4 < o["volume_range"][1] for o in result.objects[0])
    assert result.verdicts == ["reliable"]
    assert (
        solver.reconstruct(*data, method="bounded").score(
            balls(([7, 0, 11], 2.5, 0.01), ([-3, 6, 19], 2.5, 10))
        )[0]["dice"]
        > 0.6
    )


def test_a_box_of_plates_whose_background_drifts():
    corners = product(range(3), (-1, 1), (-0.5, 0.5), (-0.5, 0.5))
    places = [np.roll(place, axis) + [0, 0, 1] for axis, *place in corners]
    drive = np.random.default_rng(0).normal(size=(23, 24))
    setup = {
        "domain": {"outline": SQUARE, "height": 2},
        "electrodes": {"positions": places, "width": 0.94},
        "protocol": {"drive": drive - drive.mean(axis=1, keepdims=True), "measure": "potentials"},
    }
    data, empty = simulate(balls(([0.3, -0.4, 1.3], 0.3, 0.01)), noise="1%", setup=setup)
    result = Reconstructor.for_setup(setup, 0.16).reconstruct(data * (1 + distance(data, empty)), empty)
    assert_found(result.objects[0], [("r", [0.3, -0.4, 1.3])], 0.1)


@pytest.mark.parametrize(
    ("name", "depth", "z", "centers"),
    [("zigzag", 30, [20, 10], [[7, 0, 10], [0, 7, 10]]), ("mid_ring", 26, 13, [[0, 7, 13]])],
)
def test_the_ottawa_pail(data, tmp_path, name, depth, z, centers):
    setup = {"domain": PAIL | {"height": depth}, "electrodes": ZIGZAG["electrodes"] | {"z": z}}
    (tmp_path / "pail.yaml").write_text(json.dumps(setup))
    file = data / f"ottawa-pail/{name}.csv"
    assert main(["reconstruct", str(file), "--setup", str(tmp_path / "pail.yaml"), "-o", str(tmp_path)]) == 0
    [frame] = json.loads((tmp_path / name / "summary.json").read_text())["frames"]
    assert_found(frame["objects"], [("r", center) for center in centers], 3.5)
    one_ring = name != "zigzag"
    assert ("height of an object is not known" in " ".join(frame["reasons"])) == one_ring
    assert (frame["objects"][0]["center_error"] > 5) == one_ring


@pytest.mark.parametrize(
    ("domain", "electrodes", "cause"),
    [
        (PAIL, {"count": 8}, "give one of"),
        ({"radius": 15}, {"count": 8, "z": 5}, "give the domain a `height`"),
        (PAIL, {"count": 8, "rings": [10, 11], "width": 2}, "1 and 9 overlap"),
        (PAIL, {"count": 8, "z": 31, "width": 2}, "beyond the tank"),
        (PAIL | {"radius": [12, 15]}, {"count": 8, "z": 5}, "upright"),
        (PAIL, {"positions": [[x, 0, 15] for x in range(4)]}, "not on the wall"),
    ],
)
def test_bad_setups_name_their_cause(domain, electrodes, cause):
    with pytest.raises(InputError, match=cause):
        load_setup({"domain": domain, "electrodes": electrodes})


def test_mixed_dimensions_and_huge_meshes_are_refused():
    with pytest.raises(InputError, match="phantom is 2D, but the body is 3D"):
        simulate("disk", setup=ZIGZAG)
    with pytest.raises(InputError, match="over the limit"):
        Reconstructor.for_setup(ZIGZAG, 0.02)
