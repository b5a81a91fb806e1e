"""Writes numbers with two or three digits, as their uncertainty supports."""

import math
import re
from dataclasses import dataclass
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Decimal

LEAST_DIGITS, MOST_DIGITS = 2, 3  # significant ones
PLAIN_EXPONENTS = range(-3, 5)  # of the numbers that need no power of ten
MISSING, INFINITE = "–", "∞"


@dataclass(frozen=True)
class Estimate:
    """A mean with its `spread`, or with an interval. A mean that `is_fraction` is rounded as one of 1 is."""

    mean: float
    spread: float = math.nan
    low: float = math.nan
    high: float = math.nan
    is_fraction: bool = False

    def parts(self) -> list[str]:
        """Returns the mean, and then the spread or the two ends if they are known, as in 0.96 or 1.2e-5."""
        if not math.isfinite(self.mean):
            return [{math.inf: INFINITE, -math.inf: f"-{INFINITE}"}.get(self.mean, MISSING)]
        has_interval = math.isfinite(self.high - self.low)
        uncertainty = (self.high - self.low) / 2 if has_interval else self.spread
        leading = _exponent(max(abs(self.mean), uncertainty if math.isfinite(uncertainty) else 0) or 1)
        if self.is_fraction:
            leading = -1
        last = leading + 1 - MOST_DIGITS
        if math.isfinite(uncertainty) and uncertainty > 0:
            last = min(max(_exponent(uncertainty), last), leading + 1 - LEAST_DIGITS)
        # An uncertainty is rounded outwards, so that none is understated or vanishes.
        rounded = [_rounded(self.mean, last, ROUND_HALF_EVEN)]
        if has_interval:
            rounded += [_rounded(self.low, last, ROUND_FLOOR), _rounded(self.high, last, ROUND_CEILING)]
        elif math.isfinite(self.spread):
            rounded.append(_rounded(self.spread, last, ROUND_CEILING))
        if leading in PLAIN_EXPONENTS:
            return [f"{value:f}" for value in rounded]
        return [f"{value.scaleb(-leading):.{leading - last}f}e{leading}" for value in rounded]

    def __str__(self) -> str:
        """Returns plain text, such as 0.96 ± 0.01, or 0.96 [0.94, 0.97]."""
        mean, *rest = self.parts()
        if len(rest) == 2:
            return f"{mean} [{rest[0]}, {rest[1]}]"
        return " ± ".join([mean, *rest])

    def latex(self) -> str:
        mean, *rest = (f"${as_formula(part)}$" if part != MISSING else "--" for part in self.parts())
        if len(rest) == 2:
            return f"{mean} [{rest[0]}, {rest[1]}]"
        return r" $\pm$ ".join([mean, *rest])


def briefly(value: float, rounding: str, is_fraction: bool) -> str:
    """Writes a number with two significant digits in few letters, or a fraction with two decimals."""
    if value in (0, 1) or not math.isfinite(value):
        return f"{value + 0:g}"
    leading = -1 if is_fraction else _exponent(value)
    rounded = _rounded(value, leading - 1, rounding)
    if -3 <= leading < 3:
        return re.sub(r"^(-?)0\.", r"\1.", f"{rounded:f}")
    return f"{rounded.scaleb(-leading):.1f}e{leading}"


def as_formula(number: str) -> str:
    """Returns the LaTeX, for math mode, of a number such as 0.25 or 1.2e-5."""
    mantissa, _, exponent = number.partition("e")
    if not exponent:
        return number.replace(INFINITE, r"\infty")
    return rf"{mantissa} \cdot 10^{{{int(exponent)}}}"


def _exponent(value: float) -> int:
    """Returns the power of ten of the first digit, once the number is rounded to the most digits."""
    return int(f"{value:.{MOST_DIGITS - 1}e}".partition("e")[2])


def _rounded(value: float, last: int, rounding: str) -> Decimal:
    # The last bits of a float must not decide which way it goes.
    return Decimal(f"{value:.9e}").quantize(Decimal(1).scaleb(last), rounding) + 0
