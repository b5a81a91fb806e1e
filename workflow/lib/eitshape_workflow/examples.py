"""The rows behind the paper's figures. Each figure is a list of rows of panels."""

from dataclasses import dataclass

from eitshape.inverse.alpha import FIRST_RULES

SEEDS = 5  # for the verdicts; the figures show seed 0
SATISFACTORY = 0.5  # Dice; the paper gives no measure, so we ask for half the object and the right topology
SEVEN_SHAPES = ("disk", "centred_disk", "arch", "loop", "two_circles", "square", "L")


@dataclass(frozen=True)
class Example:
    shape: str
    noise: float
    alpha: float | str
    method: str = "direct"


# The paper prints the penalty of Example 2 without its square. These rows compare the two readings.
READINGS = [Example("two_circles", 0.01, "paper", method) for method in ("iterative", "unsquared", "direct")]
CAPTIONS = {
    "example1_circle": "The paper's Figure 1: a smooth circular object, δ = 5 %",
    "example1_arch": "The paper's Figure 2: an arch, δ = 1 %",
    "example2_iterative": "The paper's Figure 3: with and without iteration, δ = 1 %",
    "example3_topology": "The paper's Figure 4: a loop and two circles, δ = 1 %",
}
FIGURES = {
    "example1_circle": [[Example("circle", 0.05, alpha) for alpha in (1e-1, 1e-5, "paper")]],
    "example1_arch": [[Example("arch", 0.01, alpha) for alpha in (1e-2, 1e-6, "paper")]],
    "example2_iterative": [
        [Example(shape, 0.01, "paper", method) for method in ("iterative", "direct")]
        for shape in ("square", "L")
    ],
    "example3_topology": [[Example(shape, 0.01, "paper")] for shape in ("loop", "two_circles")],
    "alpha_rules_examples": [
        [Example(shape, noise, rule) for rule in FIRST_RULES]
        for shape, noise in (("circle", 0.05), ("arch", 0.01), ("loop", 0.01), ("two_circles", 0.01))
    ],
}
# A study folder of the first release computes only the rows that a figure shows.
FIGURES_WITH_READINGS = FIGURES | {"example2_iterative": [*FIGURES["example2_iterative"], READINGS[:2]]}
