"""The rows behind the paper's figures. Each figure is a list of rows of panels."""

from dataclasses import dataclass

from eitshape.inverse.alpha import RULES

SEEDS = 5  # for the verdicts; the figures show seed 0
SEVEN_SHAPES = ("disk", "centred_disk", "arch", "loop", "two_circles", "square", "L")


@dataclass(frozen=True)
class Example:
    shape: str
    noise: float
    alpha: float | str
    method: str = "direct"


FIGURES = {
    "example1_circle": [[Example("circle", 0.05, alpha) for alpha in (1e-1, 1e-5, "paper")]],
    "example1_arch": [[Example("arch", 0.01, alpha) for alpha in (1e-2, 1e-6, "paper")]],
    "example2_iterative": [
        [Example("two_circles", 0.01, "paper", method) for method in ("iterative", "unsquared", "direct")]
    ],
    "example3_topology": [[Example(shape, 0.01, "paper")] for shape in ("loop", "two_circles")],
    "alpha_rules_examples": [
        [Example(shape, noise, rule) for rule in RULES]
        for shape, noise in (("circle", 0.05), ("arch", 0.01), ("loop", 0.01), ("two_circles", 0.01))
    ],
}
