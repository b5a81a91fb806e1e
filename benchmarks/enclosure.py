"""How large the enclosure is, and whether it ever misses: ./run python benchmarks/enclosure.py"""

import time

import numpy as np

from eitshape import Reconstructor, simulate
from eitshape.common.arrays import Array

SCENES, NOISES = 60, (0.01, 1e-3, 1e-5)
RADIUS, LARGEST_RADIUS, GAP = 0.15, 0.3, 0.1
LEAST_CONTRAST, MOST_CONTRAST = 2, 10


def disks_of(generator: np.random.Generator) -> list[tuple[Array, float]]:
    """Lists one to three disks, each as its centre and radius. They keep a gap to each other and the wall."""
    disks: list[tuple[Array, float]] = []
    count = generator.integers(1, 4)
    while len(disks) < count:
        center, radius = generator.uniform(-1, 1, 2), generator.uniform(RADIUS, LARGEST_RADIUS)
        gaps = [np.linalg.norm(center - other) - size for other, size in disks]
        if min([1 - np.linalg.norm(center), *gaps]) > radius + GAP:
            disks.append((center, radius))
    return disks


def main() -> None:
    solver, generator = Reconstructor.for_disk(), np.random.default_rng(0)
    ratios, seconds, misses = np.empty((2, len(NOISES), SCENES)), [], 0
    for scene in range(SCENES):
        disks, sign = disks_of(generator), (-1) ** scene
        sigma = np.exp(sign * generator.uniform(np.log(LEAST_CONTRAST), np.log(MOST_CONTRAST)))
        inclusions = [{"shape": "disk", "center": c, "radius": r, "conductivity": sigma} for c, r in disks]
        distances = [np.linalg.norm(solver.points - center, axis=1) - radius for center, radius in disks]
        touched = (np.min(distances, axis=0) <= 0)[solver.cells].any(axis=1)
        area = sum(np.pi * radius**2 for _, radius in disks)
        for column, noise in enumerate(NOISES):
            data = simulate({"inclusions": inclusions}, noise=noise, seed=scene, forward="integral")
            for row, told in enumerate((sigma, float(LEAST_CONTRAST) ** sign)):
                start = time.perf_counter()
                cells = solver.enclosure(data, noise, told, RADIUS)
                seconds.append(time.perf_counter() - start)
                misses += not cells[touched].all()
                ratios[row, column, scene] = solver.volumes[cells].sum() / area

    print("| It is told | " + " | ".join(f"δ = {100 * noise:g} %" for noise in NOISES) + " |")
    print("| --- " * (1 + len(NOISES)) + "|")
    for told, row in zip(("The true conductivity", "Only 2, or ½"), ratios):
        cells = ("{1:.1f} ({0:.1f} to {2:.1f})".format(*np.percentile(each, [25, 50, 75])) for each in row)
        print(f"| {told} | {' | '.join(cells)} |")
    print(f"\n{misses} of {len(seconds)} missed. The median time is {np.median(seconds):.2f} s.")


if __name__ == "__main__":
    main()
