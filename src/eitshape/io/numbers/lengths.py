"""The numbers of values that a frame usually has."""

from functools import cache

LEAST_FRAME = 20  # values; 8 electrodes give no fewer
USUAL_ELECTRODES = (8, 12, 16, 24, 32, 48, 64, 128)


@cache
def usual_lengths() -> frozenset[int]:
    """All pairs, or all but those on the drive; or half of those, without reciprocals."""
    whole = {count * (count - less) for count in USUAL_ELECTRODES for less in (0, 1, 3, 4)}
    return frozenset(whole | {count * (count - 3) // 2 for count in USUAL_ELECTRODES})
