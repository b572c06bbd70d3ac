"""Ticks for the data's axis: round numbers, evenly spread, whose labels have room."""

from collections.abc import Iterable, Iterator
from decimal import Decimal
from typing import Any, cast

import numpy as np
from matplotlib import rcParams, ticker
from matplotlib.font_manager import FontProperties

from .._types import Array

_MOST_TICKS = 8
_MULTIPLES = (
    (1,),
    (1, 3),
    (1, 2, 5),
    (1, 2, 3, 5),
    (1, 2, 3, 5, 7),
    (1, 2, 3, 4, 6, 8),
    (1, 1.5, 2, 3, 4, 6, 8),
)
#: The width of a digit, and the least space between two labels, in font sizes.
_DIGIT_WIDTH, _LEAST_SPACE = 0.62, 1.0
#: A gap between labels of this share of the axis is close enough, and one of that is too wide.
_CLOSE_ENOUGH, _TOO_WIDE = 0.25, 0.38


class RoundLocator(ticker.Locator):
    """Chooses afresh at each drawing, when the panel's width is known."""

    def __init__(self, origin: float | None, discrete: bool) -> None:
        self.origin, self.discrete = origin, discrete

    def __call__(self) -> Any:
        axis = cast(Any, self.axis)
        low, high = ends = np.sort(axis.get_view_interval())
        along = axis.get_transform().transform
        first, last = along(ends)
        font_size = FontProperties(size=rcParams["xtick.labelsize"]).get_size_in_points()
        is_upright = axis.axis_name == "y"
        length = axis.axes.bbox.size[int(is_upright)] * 72 / axis.figure.dpi / font_size

        def places(ticks: Array) -> Array:
            return (along(ticks) - first) / (last - first)

        def faults(ticks: Array) -> tuple[bool, bool, float]:
            widths = _DIGIT_WIDTH * np.array([_width(text) for text in _texts(ticks)])
            widths = np.ones(len(ticks)) if is_upright else widths
            spaces = length * np.diff(places(ticks)) - (widths[1:] + widths[:-1]) / 2
            is_crowded = len(ticks) > _MOST_TICKS or bool((spaces < _LEAST_SPACE).any())
            widest_gap = np.diff(np.r_[0, places(ticks), 1]).max()
            return is_crowded, len(ticks) < 2, max(widest_gap, _CLOSE_ENOUGH)

        def best(choices: Iterable[Array]) -> Array:
            whole = (np.ceil(some) if self.discrete else some for some in choices)
            return min((np.unique(x[(low <= x) & (x <= high)]) + 0.0 for x in whole), key=faults)

        regular = best(self._regular(low, high))
        if faults(regular) < (False, False, _CLOSE_ENOUGH if self.origin else _TOO_WIDE):
            return regular
        return best([regular, *self._irregular(low, high)])

    def _regular(self, low: float, high: float) -> Iterator[Array]:
        """Sets of ticks that follow a pattern, the roundest first."""
        if self.origin == 0 and low > 0:
            decades = np.arange(np.floor(np.log10(low)), np.ceil(np.log10(high)) + 1)
            for stride in (100, 50, 20, 10, 5, 3, 2):
                yield 10 ** decades[decades % stride == 0]
            for multiples in _MULTIPLES:
                yield np.outer(10**decades, multiples).ravel()
        for count in range(2, _MOST_TICKS + 1):
            even = ticker.MaxNLocator(count, steps=(1, 2, 5), integer=self.discrete)
            yield np.asarray(even.tick_values(low, high))
        # On a narrow panel, even the fewest of those may have room for only every other label.
        fewest = np.asarray(ticker.MaxNLocator(2, steps=(1, 2, 5)).tick_values(low, high))
        yield from (fewest[::2], fewest[1::2])

    def _irregular(self, low: float, high: float) -> Iterator[Array]:
        """Sets of whatever round numbers are evenly spread along a log axis."""
        if self.origin is not None and low > self.origin:
            for count in range(2, _MOST_TICKS):
                excesses = np.geomspace(low - self.origin, high - self.origin, 2 * count + 1)
                yield round_numbers(self.origin + excesses)


class RoundFormatter(ticker.Formatter):
    """Writes each tick in full, with no offset or multiplier in a corner for a reader to miss."""

    def __init__(self, least: float = -np.inf, most: float = np.inf, suffix: str = "") -> None:
        #: Ticks beyond these two are in the margins, and get no label.
        self.least, self.most, self.suffix = least, most, suffix

    def __call__(self, x: float, pos: int | None = None) -> str:
        return self.format_ticks([x])[0]

    def format_ticks(self, values: Any) -> list[str]:
        return [
            self.fix_minus(_typeset(text)) + self.suffix if self.least <= x <= self.most else ""
            for x, text in zip(values, _texts(np.asarray(values, float)), strict=True)
        ]


def _texts(ticks: Array) -> list[str]:
    """Plain numbers, unless they are extreme and shorter as powers of ten."""
    plain = [format(Decimal(f"{x + 0.0:.12g}"), ",f") for x in ticks]
    powers = [np.format_float_scientific(x, 11, trim="-") if x else "0" for x in ticks]
    longest = max(map(len, plain), default=0)
    return powers if longest > max([9, *map(len, powers)]) else plain


def _width(text: str) -> int:
    """In digits. A power of ten with a factor is typeset with a wide multiplication sign."""
    return len(text) + (2 if "e" in text and not text.startswith("1e") else 0)


def _typeset(text: str) -> str:
    if "e" not in text:
        return text
    digits, exponent = text.split("e")
    factor = "" if digits == "1" else rf"{digits}{{\times}}"
    return rf"$\mathdefault{{{factor}10^{{{int(exponent)}}}}}$"


@np.errstate(all="ignore")
def round_numbers(edges: Array) -> Array:
    """The roundest number in every other gap between these."""
    low, high = edges[:-1:2, None], edges[1::2, None]
    steps = 10 ** np.floor(np.log10(high - low)) * np.array([100, 50, 10, 5, 2, 1])
    multiples = np.ceil(low / steps) * steps
    roundest = multiples[np.arange(len(low)), (multiples <= high).argmax(axis=1)]
    return roundest[np.isfinite(roundest)] + 0.0
