"""Numbers as a printed page has them, in plain Unicode, so that they also suit a table or a figure."""

SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
PLAIN_EXPONENTS = range(-2, 4)  # of the numbers that are written without a power of ten


def printed(value: float, digits: int = 3) -> str:
    """Writes a number with so many significant digits, as in 1.20, −0.0483 or 5.86 × 10⁻²³.

    A power of ten, or a whole number below 10,000, is written exactly.
    """
    mantissa, power = f"{value:.{digits - 1}e}".split("e")
    exponent = int(power)
    is_power_of_ten = value == float(f"1e{exponent}")
    if exponent not in PLAIN_EXPONENTS:
        factor = "" if is_power_of_ten else f"{mantissa} × "
        text = f"{factor}10{str(exponent).translate(SUPERSCRIPTS)}"
    elif is_power_of_ten or value == int(value):
        text = f"{value:g}"
    else:
        text = f"{value:.{max(digits - 1 - exponent, 0)}f}"
    return text.replace("-", "−")


def percentage(share: float) -> str:
    """Writes a measured share in whole per cent."""
    return f"{100 * share:.0f} %"
