"""Every name, argument and flag in the released manual, as a user's program would use it."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import eitshape
from eitshape.cli.main import main
from support import run_page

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


@pytest.mark.parametrize("page", ["README.md", "docs/api.md", "docs/your-data.md", "docs/sweeps.md"])
def test_the_released_examples_run(release, page, tmp_path):
    run_page(release / page, tmp_path)


def test_every_flag_and_every_stored_key(release):
    flags = set(
        re.findall(r'add\(\s*(?:"-o", )?"(--[\w-]+)"', (release / "src/eitshape/cli/main.py").read_text())
    )
    assert len(flags) == 16
    assert flags <= set(" ".join(COMMANDS).split())
    for line in COMMANDS:
        assert main(line.split()) == 0, line
    version = subprocess.run(["eitshape", "--version"], capture_output=True, text=True)
    assert version.stdout.split() == ["eitshape", eitshape.__version__]
    summary = json.loads(Path("out/U/summary.json").read_text())
    keys = {"format", "eitshape", "data", "reference", "setup", "method", "alpha_rule", "notes", "warnings"}
    assert keys <= summary.keys()
    assert {"alpha", "misfit", "iterations", "objects"} <= summary["frames"][0].keys()
    assert summary["frames"][0]["objects"][0].keys() >= OBJECT_KEYS
    assert {"format", "points", "cells", "kappa", "labels"} <= set(np.load("out/U/result.npz"))
    assert all(Path("turned/V", name).is_file() for name in ("image.png", "result.vtu", "series.pvd"))


def test_every_argument_and_attribute_for_v():
    main(["simulate", "disk", "--m", "8", "--noise", "1%", "-o", "V.npy"])
    for degree, penalty in enumerate(["depth", "h1", "tapered"]):
        solver = eitshape.Reconstructor.for_disk(8, 0.1, degree=degree, penalty=penalty, length=0.1)
        assert solver.reconstruct(np.load("V.npy")).kappa.max() > 0.1
    solver, words = eitshape.Reconstructor.for_disk(m=8, h=0.1, penalty="l2"), []
    methods = ["direct", "bounded", "refined", "iterative", "unsquared"]
    for method, alpha in zip(methods, ["gcv", "auto", "discrepancy", "paper", 1e-4]):
        result = solver.reconstruct(
            data=np.load("V.npy"),
            reference=None,
            alpha=alpha,
            noise=0.01,
            method=method,
            sign="both",
            progress=words.append,
        )
        assert isinstance(result, eitshape.Result)
        assert result.kappa.shape == (1, len(result.cells))
        assert (result.labels.shape, result.points.shape[1]) == ((1, 256, 256), 2)
        assert result.alpha.shape == result.misfit.shape == result.iterations.shape == (1,)
        assert result.objects[0][0].keys() >= OBJECT_KEYS
        assert isinstance(result.notes + result.warnings, list)
    assert words
    assert issubclass(eitshape.InputError, ValueError)


@pytest.mark.parametrize("name", SETUPS)
def test_every_key_of_a_setup(name):
    assert main(f"simulate rod.yaml --setup {name}.yaml -o U.npy".split()) == 0
    solver = eitshape.Reconstructor.for_setup(setup=eitshape.load_setup(Path(f"{name}.yaml")), h=0.08)
    [objects] = solver.reconstruct(np.load("U.npy"), np.load("U_reference.npy")).objects
    assert objects[0]["center"] == pytest.approx([0.8, 0.3], abs=0.3)


@pytest.mark.parametrize("name", ["kit4", "ktc2023", "act3"])
def test_presets(name):
    assert eitshape.Reconstructor.for_setup(eitshape.load_setup(name), 0.2)


@pytest.mark.parametrize("name", ["even", "uneven", None])
def test_what_the_release_stored_opens_whole(release, name):
    given = f"--setup {name}.yaml" if name else "--m 8"
    assert main(f"simulate {'rod.yaml' if name else 'loop'} {given} -o U.npy".split()) == 0
    line = "reconstruct U.npy --h 0.08 -o old" + f" {given} --reference U_reference.npy" * bool(name)
    program = "import sys; from eitshape.cli.main import main; sys.exit(main())"
    variables = os.environ | {"PYTHONPATH": str(release / "src")}
    subprocess.run([sys.executable, "-c", program, *line.split()], env=variables, check=True)
    summary, arrays = json.loads(Path("old/U/summary.json").read_text()), np.load("old/U/result.npz")
    assert "verdict" not in summary["frames"][0]
    eitshape.load_result("old/U").save("new")
    for result in map(eitshape.load_result, ("old/U", "new")):
        for key in ("kappa", "labels", "cells", "points"):
            np.testing.assert_allclose(getattr(result, key), arrays[key], atol=1e-12)
        assert (result.objects, result.notes) == ([summary["frames"][0]["objects"]], summary["notes"])
        assert (result.alpha[0], result.verdicts) == (summary["frames"][0]["alpha"], ["doubtful"])
        np.testing.assert_allclose(result.evaluate(result.points[result.cells].mean(axis=1)), result.kappa)
        assert "object" in repr(result)
    assert json.loads(Path("new/summary.json").read_text())["setup"] == summary["setup"]
