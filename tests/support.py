"""What several test files share."""

import json
import os
import re
import subprocess
import sys
from functools import cache
from pathlib import Path

import numpy as np

from eitshape.analysis.metrics import dice, true_shapes
from eitshape.forward.continuum import simulate_matrix
from eitshape.geometry.outlines import circle
from eitshape.geometry.phantom import Inclusion, Phantom
from eitshape.io.descriptions.phantoms import phantom_from
from eitshape.io.template import copy_workflow
from eitshape.shapes.shape import labels_of

ROOT = Path(__file__).parents[1]
DATA = Path(os.environ.get("EITSHAPE_DATA", ROOT.parent / "shared" / "data"))
REFERENCE = json.loads((ROOT / "tests/reference/values.json").read_text())
ADJACENT = "electrodes: {count: 16, first_angle: 90, direction: clockwise, width: 0.15}\n"


def distance(found, expected):
    return np.linalg.norm(np.subtract(found, expected)) / np.linalg.norm(expected)


def disks(*items):
    """From (complex centre, radius, conductivity)."""
    return Phantom(tuple(Inclusion(circle(center, radius), sigma) for center, radius, sigma in items))


@cache
def matrix_of(shape):
    return simulate_matrix(phantom_from(shape), 32)


def mean_dice(result, phantom):
    truth = labels_of(true_shapes(phantom))
    return np.mean([dice(labels, truth) for labels in result.labels])


def assert_objects(objects, expected, tolerance, radius=1.0):
    """`expected` lists (first letter of the kind, complex centre in radii); nothing else may be found."""
    found = [(item["kind"][0], complex(*item["center"]) / radius) for item in objects]
    assert len(found) == len(expected), found
    for kind, center in expected:
        assert any(kind == own and abs(center - place) < tolerance for own, place in found), (center, found)


def snakemake(folder, *arguments, check=True):
    """Runs the workflow with `folder` as its working directory. Returns the exit status and all output."""
    command = [
        sys.executable,
        "-m",
        "snakemake",
        "-s",
        ROOT / "Snakefile",
        "--directory",
        folder,
        "--cores",
        "2",
    ]
    done = subprocess.run(
        [*command, *arguments], cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
    )
    assert not check or done.returncode == 0, done.stdout[-4000:]
    return done


def blocks(page):
    return re.findall(
        r"^```(\w+) ?(\S*)\n(.*?)^```", page.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL
    )


def run_page(page, folder):
    """A named block is a file, and sh and python blocks are run in order."""
    copy_workflow(folder)
    (folder / "run").write_text('#!/bin/sh\nexec "$@"\n')
    (folder / "run").chmod(0o755)
    for _, name, text in blocks(page):
        if name:
            (folder / name).write_text(text, encoding="utf-8")
    for kind, _, text in blocks(page):
        if command := {"sh": ["bash", "-ec"], "python": [sys.executable, "-c"]}.get(kind):
            done = subprocess.run([*command, text], cwd=folder, capture_output=True, text=True)
            assert done.returncode == 0, done.stderr[-3000:]
