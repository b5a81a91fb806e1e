"""The lab's part of each released manual, as a user's program would use it."""

import json
import re
import subprocess
from pathlib import Path

import numpy as np
import pytest

import eitshape
from eitshape.cli.main import main
from support import COMMAND, ROOT, assert_opens_whole, released_files, run_released, run_released_page

SETUPS = {
    "even": """
        format: 1
        domain: {radius: 2}
        electrodes: {count: 8, first_angle: 90, direction: clockwise, width: 0.4, contact_impedance: 0.02}
        protocol: {drive: adjacent, measure: adjacent, order: electrode-1, grouping: injection,
                   driven: dropped, values: signed, gains: false, columns: frames}
        variables: [U]""",
    "uneven": """
        domain: {outline: [[-2, -2], [2, -2], [2, 2], [-2, 2]]}
        electrodes: {angles: [0, 30, 60, 90, 120, 150, 180, 210, 240, 270, 300, 335], drop: [12]}
        protocol: {drive: [opposite, skip-2, [1, 5]], measure: potentials}""",
    "placed": """
        domain: {outline: wall.csv}
        electrodes: {positions: [[2, 0], [2, 1.5], [0, 2], [-2, 1.5], [-2, 0], [-2, -1.5],
                                 [0, -2], [2, -1.5]]}
        protocol: {drive: trigonometric, measure: {file: pairs.csv}}""",
}
PHANTOM = """
format: 1
inclusions:
  - {shape: disk, center: [0.6, 0], radius: 0.1, conductivity: 2}
  - {shape: ellipse, center: [0, 0.6], semi_axes: [0.2, 0.1], angle: 30, conductivity: 2}
  - {shape: ring, center: [-0.6, 0], inner_radius: 0.1, outer_radius: 0.2, conductivity: 2}
  - {shape: arch, center: [0, -0.6], inner_radius: 0.1, outer_radius: 0.2, start_angle: 0,
     end_angle: 90, conductivity: 2}
  - {shape: polygon, vertices: [[0, 0], [0.3, 0], [0, 0.3]],
     holes: [[[0.05, 0.05], [0.1, 0.05], [0.05, 0.1]]], conductivity: 2}
  - {shape: bump, center: [-0.3, -0.3], radius: 0.1, power: 2, conductivity: 2}
"""
COMMANDS = [
    "simulate all.yaml --m 8 -o all.txt",
    "simulate disk --m 8 --noise 1% --noise-model uniform --seed 3 --linear --output V.dat",
    "reconstruct V.dat all.txt --h 0.1 --alpha paper --noise 1% --method bounded --sign conductive -o out",
    "reconstruct V.dat --h 0.1 --negate --current-order cos-sin --vtu-series --output turned",
    "simulate rod.yaml --setup even.yaml -o U.npy",
    "reconstruct U.npy --reference U_reference.npy --setup even.yaml --drop 5 --h 0.1 -o out",
    "reconstruct U.npy --reference-frames all --frames 1 --column 1 --dimension 2 --setup even.yaml -o one",
    "reconstruct V.dat --h 0.1 --strict -o strict",
    "reconstruct both.csv --column 2 --reference-column 1 --setup even.yaml --h 0.1 -o both",
    "reconstruct U.npy --reference U_reference.npy --setup even.yaml --h 0.1 --ventilation -o breaths",
    "simulate disk --m 8 --domain box.yaml -o box.csv",
    "reconstruct box.csv --domain box.yaml --h 0.1 -o box",
    "simulate disk --m 8 --noise 1% --noise-seed 2 -o W.npy",
    "reconstruct W.npy --h 0.1 --no-objects --part real --difference time -o plain",
    "inspect U.npy",
    "init study",
]
OBJECT_KEYS = {"kind", "center", "area", "outline", "holes", "kappa", "conductivity"}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in SETUPS.items():
        Path(f"{name}.yaml").write_text(text)
    Path("all.yaml").write_text(PHANTOM)
    Path("rod.yaml").write_text(
        "inclusions: [{shape: disk, center: [0.8, 0.3], radius: 0.5, conductivity: 0.1}]"
    )
    Path("wall.csv").write_text("x,y\n-2,-2\n2,-2\n2,2\n-2,2\n")
    Path("pairs.csv").write_text("a,b\n2,1\n1,8\n3,2\n4,3\n5,4\n6,5\n7,6\n")


@pytest.mark.slow
@pytest.mark.parametrize("page", ["docs/api.md", "lab/docs/your-data.md", "lab/docs/three-dimensions.md"])
def test_the_released_examples_run(release, page, tmp_path):
    run_released_page(release / page.removeprefix("lab/"), ROOT / page, tmp_path)


def test_every_flag_and_every_stored_key(release):
    flags = set(
        re.findall(r'add\(\s*(?:"-o", )?"(--[\w-]+)"', (release / "src/eitshape/cli/main.py").read_text())
    )
    assert {"--output", "--drop"} < flags <= set(" ".join(COMMANDS).split())
    Path("box.yaml").write_text("outline: wall.csv")
    np.savetxt(
        "both.csv", np.transpose(eitshape.simulate("rod.yaml", setup="even.yaml")[::-1]), delimiter=","
    )
    for line in COMMANDS:
        assert main(line.split()) in (0, 3 * ("--strict" in line)), line
    version = subprocess.run(["eitshape", "--version"], capture_output=True, text=True)
    assert version.stdout.split() == ["eitshape", eitshape.__version__]
    summary = json.loads(Path("out/U/summary.json").read_text())
    keys = {"format", "eitshape", "data", "reference", "setup", "method", "alpha_rule", "notes", "warnings"}
    assert keys <= summary.keys()
    assert {"alpha", "misfit", "iterations", "objects"} <= summary["frames"][0].keys()
    assert summary["frames"][0]["objects"][0].keys() >= OBJECT_KEYS
    assert {"format", "points", "cells", "kappa", "labels"} <= set(np.load("out/U/result.npz"))
    assert all(Path("turned/V", name).is_file() for name in ("image.png", "result.vtu", "series.pvd"))


@pytest.mark.parametrize("name", SETUPS)
def test_every_key_of_a_setup(name):
    assert main(f"simulate rod.yaml --setup {name}.yaml -o U.npy".split()) == 0
    solver = eitshape.Reconstructor.for_setup(setup=eitshape.load_setup(Path(f"{name}.yaml")), h=0.08)
    [objects] = solver.reconstruct(np.load("U.npy"), np.load("U_reference.npy")).objects
    assert objects[0]["center"] == pytest.approx([0.8, 0.3], abs=0.3)


@pytest.mark.parametrize(
    ("name", "values"),
    {
        "kit4": 1264,
        "ktc2023": 2356,
        "act3": 992,
        "goemf": 208,
        "draeger": 208,
        "sheffield": 208,
        "swisstom": 928,
    }.items(),
)
def test_presets(name, values):
    frames = eitshape.simulate({"inclusions": []}, setup=eitshape.load_setup(name))
    assert np.shape(frames) == (2, values)
    assert eitshape.Reconstructor.for_setup(name, 0.2).reconstruct(*frames).objects == [[]]


@pytest.mark.parametrize(("name", "method"), [("even", "refined"), ("uneven", "direct")])
def test_what_a_release_stored_opens_whole(release, name, method):
    assert main(f"simulate rod.yaml --setup {name}.yaml -o U.npy".split()) == 0
    line = (
        f"reconstruct U.npy --reference U_reference.npy --setup {name}.yaml --method {method} --h 0.08 -o old"
    )
    run_released(release, COMMAND, *line.split())
    assert_opens_whole(Path("old/U"))


def test_a_stored_tank_with_a_height_opens_whole(tmp_path):
    program = """
import eitshape
setup = {"domain": {"radius": 1, "height": 1}, "electrodes": {"count": 8, "z": [0.3, 0.7], "width": 0.3}}
empty = eitshape.simulate({"inclusions": []}, setup=setup)
eitshape.Reconstructor.for_setup(setup, 0.3).reconstruct(*empty).save("old")
"""
    run_released(released_files("3a9612b", tmp_path), program)
    assert_opens_whole(Path("old"))
