"""How well `auto`, the search and the verdicts do with other currents: ./run python benchmarks/currents.py"""

import numpy as np

from eitshape import Reconstructor, simulate

SCENES, NOISE_ALONE = 60, 200
M, H, NOISE = 16, 0.04, 0.01
CURRENTS = ("trigonometric", "dipoles", "dipoles(width=0.1)", "focused(x=0.6, y=0, radius=0.3)")
COLUMNS = ("Currents", "Dice", "Right", "Right and `reliable`", "Wrong yet `reliable`", "False alarms")


def cells_of(currents: str) -> list[str]:
    """Returns the cells of one line of the table."""
    solver = Reconstructor.for_disk(M, H, currents=currents)
    dices, is_right, is_reliable = np.zeros(SCENES), np.zeros(SCENES, bool), np.zeros(SCENES, bool)
    for seed in range(SCENES):
        result = solver.reconstruct(simulate("random", M, NOISE, seed, currents=currents, forward="integral"))
        [scores] = result.score("random", seed=seed)
        dices[seed], is_right[seed] = scores["dice"], scores["right"]
        is_reliable[seed] = result.verdicts == ["reliable"]
    noise = 1e-5 * np.random.default_rng(0).normal(size=(NOISE_ALONE, M, M))
    false_alarms = sum(map(bool, solver.reconstruct(noise).objects))
    counts = [is_right.sum(), (is_right & is_reliable).sum(), (~is_right & is_reliable).sum(), false_alarms]
    half_width = 2 * dices.std(ddof=1) / np.sqrt(SCENES)
    return [f"`{currents}`", f"{dices.mean():.2f} ± {half_width:.2f}", *map(str, counts)]


if __name__ == "__main__":
    for line in (COLUMNS, ["---"] * len(COLUMNS), *map(cells_of, CURRENTS)):
        print(f"| {' | '.join(line)} |")
