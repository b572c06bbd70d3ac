"""A report's pictures, which are small and have their legends beneath them."""

from collections.abc import Callable

from matplotlib.axes import Axes

from ..._request import Request
from ..._results.pictured import Subject
from .fits import histogram, probability_paper
from .levels import life_against_stress, paper_by_level
from .page import Entries
from .rates import failure_rate, forecast
from .shares import cdf, return_levels, survival

#: Each draws one sample under these families, the best first, and returns its legend's entries.
OF_A_SAMPLE: dict[str, Callable[[Axes, list[Request], Subject], Entries]] = {
    "probability": probability_paper,
    "levels": paper_by_level,
    "stress": life_against_stress,
    "cdf": cdf,
    "survival": survival,
    "histogram": histogram,
    "return": return_levels,
    "forecast": forecast,
    "rate": failure_rate,
}
