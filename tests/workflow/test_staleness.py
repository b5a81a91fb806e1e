"""Each kind of edit reruns its stage and none before it."""

import shutil

import h5py
import pytest

from support import rules_in, snakemake, write_files

TABLE = "results/s/tables/metrics.csv"
RUN = (TABLE, "--configfile", "s.yaml")
FILES = {
    "s.yaml": """
python: m.py
depends: ["nets/*.h5"]
shapes: {egg: egg.yaml}
domains: {box: {outline: wall.csv}}
grid: {shapes: [egg, scan], domain: box, m: 6, h: 0.25, method: mine, metrics: peak, noise: 0.011}
""",
    "egg.yaml": "inclusions: [{shape: ellipse, semi_axes: [0.5, 0.2], angle: 0.31, conductivity: 2}]",
    "wall.csv": "-1,-1\n1,-1\n1,1\n-1,0.91",
    "radius.txt": "0.41",
    "gains/a.txt": "0.51",
    "offset.txt": "0.61",
    "helper.py": "from pkg import DEEP\nfrom metrics import NEAR",
    "metrics.py": "NEAR = 0.71",  # the name of one of our scripts
    "pkg/__init__.py": "DEEP = 0.81",
    "m.py": """
import glob
import h5py
import numpy as np
import helper

def scan():
    return {"inclusions": [{"shape": "disk", "radius": float(np.loadtxt("radius.txt")), "conductivity": 2}]}

def mine(data, solver):
    gain = sum(np.loadtxt(name) for name in glob.glob("gains/*")) * h5py.File("nets/w.h5")["w"][()]
    return 0.21 * gain * helper.DEEP * helper.NEAR * solver.reconstruct(data, alpha=1e-3).kappa[0]

def peak(kappa):
    return kappa.max() + np.loadtxt("offset.txt")
""",
}


def replacing(name, old, new):
    return lambda folder: (folder / name).write_text((folder / name).read_text().replace(old, new))


def write_weights(folder, value):
    (folder / "nets").mkdir(exist_ok=True)
    with h5py.File(folder / "nets/w.h5", "w") as file:
        file["w"] = value


# Each edit, and the first rule that it must rerun. Most keep the size of their file.
EDITS = {
    "a turned shape": (replacing("egg.yaml", "0.31", "90.3"), "forward"),
    "an outline": (replacing("wall.csv", "0.91", "0.71"), "mesh"),
    "the data of a shape": (replacing("radius.txt", "0.41", "0.31"), "forward"),
    "a method": (replacing("m.py", "0.21", "0.31"), "reconstruct"),
    "a neighbour": (replacing("metrics.py", "0.71", "0.31"), "reconstruct"),
    "a package that a helper imports": (replacing("pkg/__init__.py", "0.81", "0.31"), "reconstruct"),
    "the data of a method": (replacing("gains/a.txt", "0.51", "0.31"), "reconstruct"),
    "a new file in a folder": (lambda folder: (folder / "gains/b.txt").write_text("1"), "reconstruct"),
    "a file under depends": (lambda folder: write_weights(folder, 2.0), "reconstruct"),
    "a new match of depends": (lambda folder: (folder / "nets/v.h5").touch(), "reconstruct"),
    "the data of a metric": (replacing("offset.txt", "0.61", "0.31"), "metrics"),
    "a setting": (replacing("s.yaml", "0.011", "0.031"), "reconstruct"),
}
STAGES = ["mesh", "forward", "reconstruct", "metrics", "tables"]


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = tmp_path_factory.mktemp("stale")
    write_files(folder, FILES)
    write_weights(folder, 1.0)
    snakemake(folder, *RUN)
    return folder


@pytest.fixture
def study(finished, tmp_path):
    """A moved copy without Snakemake's own notes, so that only our records can tell."""
    return shutil.copytree(finished, tmp_path / "study", ignore=shutil.ignore_patterns(".snakemake"))


def test_without_an_edit_nothing_runs(study):
    (study / "radius.txt").write_text(FILES["radius.txt"])
    (study / "notes.txt").write_text("No job reads this.")
    for path in [*study.glob("results/shared/*/*.npz"), study / "nets/w.h5"]:
        path.touch()  # as a copy may, which writes these last
    assert "Nothing to be done" in snakemake(study, *RUN).stdout


@pytest.mark.parametrize("edit", EDITS)
def test_an_edit_reruns_its_stage_and_none_before(study, edit):
    apply, first = EDITS[edit]
    apply(study)
    rules = set(rules_in(snakemake(study, *RUN, "--dry-run").stdout)) - {"digest_depends"}
    assert min(rules, key=STAGES.index) == first
