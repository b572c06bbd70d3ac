"""Numbers and lists as a reader wants them."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

#: A space at which a line never breaks.
NO_BREAK = "\u00a0"


def number(x: float, digits: int = 3) -> str:
    """About three significant digits, written out unless that would take too many zeros."""
    if math.isnan(x):
        return "not known"
    if abs(x) > 1e30:
        return "very large" if x > 0 else "very negative"
    if abs(x) < 1e-30:
        return "0" if x == 0 else "nearly 0"
    mantissa, _, exponent = f"{x:.{digits - 1}e}".partition("e")
    if not -6 <= int(exponent) < 10:
        return f"{float(mantissa):.{digits}g} x 10^{int(exponent)}".replace(" ", NO_BREAK)
    text = f"{float(f'{mantissa}e{exponent}'):,.{max(digits - 1 - int(exponent), 0)}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def as_given(x: float) -> str:
    """A number that the user wrote."""
    return number(x, 10)


def percent(share: float, digits: int = 3) -> str:
    if 0 < share < 1e-8:
        return "nearly 0%"
    if 0.999 < share < 1:
        # The digits that matter are those of what is left.
        digits = min(round(1.5 - math.log10(1 - share)), 9)
        return "nearly 100%" if digits == 9 else f"{number(100 * share, digits)}%"
    return f"{number(100 * share, digits)}%"


def per_million(share: float, digits: int = 3) -> str:
    return f"{'nearly 0' if 0 < share < 1e-12 else number(1e6 * share, digits)}{NO_BREAK}ppm"


def points(difference: float) -> str:
    """A difference between two shares."""
    text = number(100 * difference, 2)
    return f"{text} percentage {'point' if text == '1' else 'points'}"


def counted(count: float, noun: str, plural: str = "") -> str:
    return f"{count:,.0f} {noun if count == 1 else plural or f'{noun}s'}"


def settings(values: Mapping[Any, object]) -> str:
    """The values of some regressors or group keys, as in "volts=20, lot=A"."""
    written = {name: number(v, 4) if isinstance(v, float) else v for name, v in values.items()}
    return ", ".join(f"{name}={value}" for name, value in written.items())


def capitalised(text: str) -> str:
    """The text with a capital first. The rest may hold labels, which keep their case."""
    return text[:1].upper() + text[1:]


def listed(items: Sequence[str]) -> str:
    return items[0] if len(items) == 1 else f"{', '.join(items[:-1])} and {items[-1]}"
