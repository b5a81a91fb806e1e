"""Meshes in the workflow: as domains and setups of a grid, and in a convergence study."""

import numpy as np
import pandas as pd
import pytest
import yaml

from made_meshes import disk, gmsh_disk, rings, saved
from support import snakemake, write_files


@pytest.mark.slow
def test_a_study_runs_on_meshes_and_converges_as_it_refines_them(tmp_path):
    config = {
        "domains": {"own": {"mesh": saved("a.npz", *rings(np.linspace(0, 1, 8), 42))}},
        "setups": {"rig": {"domain": {"mesh": gmsh_disk("a.msh"), "regions": {"core": 2}}}},
        "shapes": {"rod": disk([0.4, 0.2], 0.3)},
        "grid": {"shapes": ["rod"], "domain": ["own"], "m": [16], "setup": ["rig"]},
        "convergence": {"shapes": ["rod"], "domain": ["own"], "h": [0.16, 0.08, 0.04], "degree": [0]},
    }
    write_files(tmp_path, {"s.yaml": yaml.safe_dump(config)})
    snakemake(tmp_path, "--configfile", "s.yaml")
    rows = pd.read_csv(tmp_path / "results/s/tables/metrics.csv")
    assert list(rows.domain) == ["own", "rig"]
    assert (rows.dice > 0.85).all()
    errors = pd.read_csv(tmp_path / "results/s/tables/convergence.csv").error.to_numpy()
    assert errors[:-1] / errors[1:] == pytest.approx([2, 2], rel=0.15)
