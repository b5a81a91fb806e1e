"""A row of checks.csv: one measured number against what is expected of it."""

from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

Tables = Mapping[str, pd.DataFrame]  # of a run, by name
SLOPE = 0.15  # the tolerance of a fitted order


@dataclass(frozen=True)
class Check:
    claim: str
    statement: str
    expected: str
    measured: float
    tolerance: float
    holds: bool


def near(claim: str, statement: str, expected: float, measured: float, tolerance: float) -> Check:
    holds = abs(measured - expected) <= tolerance
    return Check(claim, statement, f"{expected:.5g}", measured, tolerance, holds)


def at_most(claim: str, statement: str, limit: float, measured: float, tolerance: float = 0.0) -> Check:
    return Check(claim, statement, f"<= {limit:.5g}", measured, tolerance, measured <= limit + tolerance)


def at_least(claim: str, statement: str, limit: float, measured: float, tolerance: float = 0.0) -> Check:
    return Check(claim, statement, f">= {limit:.5g}", measured, tolerance, measured >= limit - tolerance)
