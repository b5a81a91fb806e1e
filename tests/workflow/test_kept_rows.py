"""A sweep that grows keeps its slow rows, and never one that is stale."""

import shutil

import pandas as pd
import pytest

from support import snakemake, write_files

CODE = """
import os
import time
from functools import cache

@cache
def factor(strong):
    with open("strong.txt" if strong else "weak.txt") as file:
        return float(file.read())

def slow(data, solver, noise):
    time.sleep(0.06)
    with open("calls.txt", "a") as calls:
        calls.write("x")
    return factor(noise > 0.02) * solver.reconstruct(data, objects=False).kappa[0]
"""
CONFIG = """
python: f.py
shapes: {spot: {inclusions: [{shape: disk, radius: $radius, conductivity: SIGMA}]}}
grid: {shapes: {spot: {radius: RADII}}, m: 4, h: 0.3, method: slow, seeds: SEEDS, noise: NOISE,
  forward: integral}
"""
TABLE = "results/f/tables/metrics.csv"


@pytest.mark.slow
def test_only_new_rows_are_made_unless_anything_else_has_changed(tmp_path):
    settings = {"SIGMA": 2, "RADII": [0.2], "SEEDS": 2, "NOISE": [0.01]}
    write_files(tmp_path, {"f.py": CODE, "weak.txt": "1", "strong.txt": "1"})

    def calls(*options, **changes):
        settings.update(changes)
        config = CONFIG
        for key, value in settings.items():
            config = config.replace(key, str(value))
        write_files(tmp_path, {"f.yaml": config, "calls.txt": ""})
        snakemake(tmp_path, TABLE, *options, "--configfile", "f.yaml")
        return len((tmp_path / "calls.txt").read_text())

    assert calls() == 2
    assert calls(SEEDS=3, RADII=[0.1, 0.2]) == 4
    # This job does not open weak.txt, but the rows that it keeps were made from it.
    assert calls(NOISE=[0.05, 0.01]) == 6
    extended = pd.read_csv(tmp_path / TABLE)
    assert calls("--forceall") == 12
    pd.testing.assert_frame_equal(pd.read_csv(tmp_path / TABLE), extended, check_exact=True)
    assert calls(NOISE=[0.05, 0.01, 0.04]) == 6
    write_files(tmp_path, {"weak.txt": "3"})
    assert calls() == 18
    assert calls(NOISE=[0.01], SEEDS=2) == 0
    shutil.rmtree(tmp_path / "results/f/reconstructions")
    assert calls() == 4
    assert calls(SIGMA=3) == 4
    write_files(tmp_path, {"f.py": CODE.replace("return factor", "return 2 * factor")})
    assert calls(SEEDS=3) == 6
