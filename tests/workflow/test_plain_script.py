"""scripts/paper.py, the method in plain lines."""

import sys

from PIL import Image

import eitshape
from eitshape_workflow.scripts import paper
from support import ROOT, call, distance


def test_it_agrees_with_the_fast_solver():
    data = eitshape.simulate("circle", m=paper.M, noise=paper.NOISE)
    solver = eitshape.Reconstructor.for_disk(paper.M, paper.H)
    fast = solver.reconstruct(data, alpha="paper", noise=paper.NOISE)
    # Its cells are straight at the wall, and its quadrature is not exact.
    assert distance(paper.reconstruct(data, solver.points[solver.cells]), fast.kappa[0]) < 0.005


def test_it_draws(tmp_path):
    call(sys.executable, ROOT / "scripts/paper.py", tmp_path / "out.png")
    assert Image.open(tmp_path / "out.png").size == (750, 600)
