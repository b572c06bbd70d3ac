"""Probability paper: axes on which a family's CDFs are straight lines."""

from typing import TYPE_CHECKING

import numpy as np

from ..._families import FAMILIES
from ..._families.family import Family
from ..._families.fit import Fit
from ..._types import Array

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# In order of preference: a tick is skipped if it would crowd an earlier one.
_PERCENT_TICKS = (
    50, 10, 90, 1, 99, 0.1, 99.9, 0.01, 99.99, 1e-3, 99.999, 1e-4, 99.9999,
    30, 70, 5, 95, 20, 80, 2, 0.5, 0.2, 0.05, 0.02, 0.005, 0.002, 5e-4, 2e-4, 40, 60,
)  # fmt: skip


def has_log_axis(family: Family) -> bool:
    return getattr(getattr(family, "base", family), "log_axis", False)


def use_log_axis(axes: "Axes", span: float) -> None:
    """Plain numbers, and enough of them when the data cover less than a few powers of ten."""
    from matplotlib import ticker

    axes.set_xscale("log")
    axes.xaxis.set_minor_formatter("")
    axes.xaxis.set_major_formatter("{x:g}" if span > 8 else ticker.ScalarFormatter())
    if span <= 8:
        axes.xaxis.set_major_locator(ticker.MaxNLocator(4))
    elif span < 300:
        axes.xaxis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5) if span < 50 else (1, 3)))


def use_percent_axis(axes: "Axes", family: Family, fit: Fit, low: float, high: float) -> None:
    if family.discrete:  # steps have no paper of their own, so take their continuous kin's
        is_lifetime = family.name in ("geometric", "discrete_weibull")
        family, fit = FAMILIES["exponential" if is_lifetime else "normal"], Fit.of(1)

    @np.errstate(all="ignore")
    def forward(percent: Array) -> Array:
        hazard = -np.log1p(-np.clip(percent, 1e-10, 100 - 1e-10) / 100).reshape(1, -1)
        return family.standardize(family.quantile(hazard, fit), fit).reshape(np.shape(percent))

    @np.errstate(all="ignore")
    def inverse(y: Array) -> Array:
        log_cdf = family.tails(np.asarray(y, float).reshape(1, -1), fit).log_cdf
        return 100 * np.nan_to_num(np.exp(log_cdf)).reshape(np.shape(y))

    axes.set_ylim(low, high)
    axes.set_yscale("function", functions=(forward, inverse))
    room = np.ptp(forward(np.array([low, high]))) / 14
    ticks: dict[float, float] = {}
    for tick, place in zip(_PERCENT_TICKS, forward(np.array(_PERCENT_TICKS)), strict=True):
        if low <= tick <= high and all(abs(place - other) > room for other in ticks.values()):
            ticks[tick] = place
    axes.set_yticks(sorted(ticks), [f"{tick:g}%" for tick in sorted(ticks)])
