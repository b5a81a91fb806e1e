"""How faint a small disk may be, beside the last release: ./run python benchmarks/detection.py

The disks have radii of 0.02 to 0.1, lie up to 0.8 from the centre, and have twice or half the conductivity.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from eitshape import Reconstructor
from eitshape.forward.closed_forms import eccentric_disk
from release import RELEASE, package_of

DISKS, EMPTY_FRAMES = 400, 4000
SNRS = (4, 5, 6, 7, 9, 12, 16)
REACH = 0.15


def measure(m: int) -> str:
    """Returns the cells of a table: the false alarms, the share found at each SNR, and the mean scores."""
    generator, solver = np.random.default_rng(m + 1000), Reconstructor.for_disk(m, 0.04)
    empty = solver.reconstruct(generator.normal(0, 1e-5, (EMPTY_FRAMES, m, m)))
    found, scores = np.zeros((DISKS, len(SNRS))), []
    for hits in found:
        center = generator.uniform(0, 0.8) * np.exp(2j * np.pi * generator.random())
        radius, conductivity = generator.uniform(0.02, 0.1), generator.choice([0.5, 2])
        exact = eccentric_disk(center, radius, conductivity, m)
        deviations = np.linalg.norm(exact) / np.reshape(SNRS, (-1, 1, 1))
        result = solver.reconstruct(exact + deviations * generator.standard_normal((len(SNRS), m, m)))
        kind = "conductive" if conductivity > 1 else "resistive"
        hits[:] = [
            any(item["kind"] == kind and abs(complex(*item["center"]) - center) <= REACH for item in objects)
            for objects in result.objects
        ]
        disk = {"shape": "disk", "center": [center.real, center.imag], "radius": radius}
        scores += result.score({"inclusions": [disk | {"conductivity": conductivity}]})
    cells = [
        f"{np.mean(list(map(bool, empty.objects))):.1%}",
        *(f"{share:.0%}" for share in found.mean(axis=0)),
    ]
    means = (np.mean([row[name] for row in scores]) for name in ("dice", "dice_half_peak", "l2_error"))
    return " | ".join([*cells, *(f"{mean:.3f}" for mean in means)])


def main(scratch: Path) -> None:
    headings = ["m", "Code", "False alarms", *(f"SNR {snr}" for snr in SNRS), "Dice", "Half peak", "L² error"]
    print(f"| {' | '.join(headings)} |\n" + "| --- " * len(headings) + "|")
    packages = {"Now": "", RELEASE: package_of(RELEASE, scratch)}
    for m in (8, 16, 32):
        for name, package in packages.items():
            variables = os.environ | {"PYTHONPATH": package, "OMP_NUM_THREADS": "1"}
            cells = subprocess.check_output([sys.executable, __file__, str(m)], env=variables, text=True)
            print(f"| {m} | {name} | {cells.strip()} |", flush=True)


if __name__ == "__main__":
    if len(sys.argv) > 1:
        print(measure(int(sys.argv[1])))
    else:
        with tempfile.TemporaryDirectory() as folder:
            main(Path(folder))
