"""What the import linter cannot see."""

import re
import subprocess
import sys

from eitshape import stages
from support import ROOT

ONLY_V = """
import sys
import numpy as np
import eitshape
from eitshape.cli.main import main
from eitshape.stages import make_mesh, reconstruct_rows, score_rows, simulate_forward

main("simulate disk --m 8 -o V.npy".split())
main("reconstruct V.npy --h 0.2 -o out".split())
assert eitshape.Reconstructor.for_disk(8, 0.2).reconstruct(np.load("V.npy"), method="refined").objects[0]
print([name for name in sys.modules if name.startswith("eitshape.rig")])
"""


def test_the_papers_matrix_loads_nothing_of_the_rig(tmp_path):
    done = subprocess.run(
        [sys.executable, "-c", ONLY_V], cwd=tmp_path, capture_output=True, text=True, check=True
    )
    assert done.stdout.splitlines()[-1] == "[]"


def test_the_core_stays_small():
    files = [
        path
        for part in ("geometry", "forward", "inverse")
        for path in ROOT.glob(f"src/eitshape/{part}/**/*.py")
    ]
    assert sum(len(path.read_text().splitlines()) for path in files) <= 2800


def test_the_workflow_imports_only_public_names():
    files = [
        ROOT / "Snakefile",
        *ROOT.glob("scripts/*.py"),
        *ROOT.glob("workflow/**/*.smk"),
        *ROOT.glob("workflow/**/*.py"),
    ]
    text = "\n".join(path.read_text() for path in files)
    assert set(re.findall(r"(?:from|import) (eitshape\S*)", text)) == {"eitshape", "eitshape.stages"}
    used = re.findall(r"\w+", " ".join(re.findall(r"from eitshape.stages import (.*)", text)))
    assert set(used) == set(stages.__all__)
