"""Cuts the range of a score into steps, so that it can serve as an axis."""

import numpy as np
import pandas as pd

MOST_STEPS = 24
STEPS_A_DECADE = (20, 10, 5, 4, 3, 2, 1)
RATIO_FOR_LOG_STEPS = 10  # the largest value over the least, from which a score is cut into equal ratios


def in_steps(scores: pd.Series) -> pd.Series:
    """Rounds a score to so few values that it can serve as an axis. Infinite ones become empty."""
    scores = scores.where(np.isfinite(scores))
    if scores.nunique() <= MOST_STEPS:
        return scores.map(lambda value: float(f"{value:.6g}"))
    low, high = scores.min(), scores.max()
    least_positive = scores[scores > 0].min()
    if low >= 0 and high >= RATIO_FOR_LOG_STEPS * least_positive:
        decades = np.log10(high / least_positive)
        count = next((count for count in STEPS_A_DECADE if count * decades < MOST_STEPS), 1)
        exponents = np.floor(count * np.log10(scores.where(scores > 0)) + 0.5) / count
        return (10**exponents).mask(scores == 0, 0).map(lambda value: float(f"{value:.2g}"))
    least_step = (high - low) / (MOST_STEPS - 1)
    power = 10 ** np.floor(np.log10(least_step))
    step = next(factor * power for factor in (1, 2, 5, 10) if factor * power >= least_step)
    return np.floor(scores / step + 0.5) * step + 0.0
