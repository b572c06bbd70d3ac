"""How a search moves two Weibull modes, and how it tells a real maximum from a spurious one."""

from collections import defaultdict
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ..._data import Intervals
from ..._math import Objective
from ..._types import Array
from ..base import PROBABILITY, Ending, Fit, Parametrisation
from .distribution import Modes, TwoModes, two_modes
from .likelihood import LIMITED, MIXTURE, likelihood_of

# Values that cluster by chance look like a small, steep mode. So a mode whose shape is over 4 times
# the other's must account for 3.5 distinct values, and for 10 if that shape is also over 20.
_SHAPE_RATIO, _HIGH_SHAPE, _FEWEST_VALUES = 4.0, 20.0, (0.0, 3.5, 10.0)
# Intervals bound the likelihood, so there only a far steeper mode within one of them has collapsed.
_DEGENERATE_SHAPE, _FEWEST_IF_DEGENERATE = 60.0, 1.3


@dataclass
class ByModes(Parametrisation[TwoModes]):
    """The variables are the changes in the share's log-odds, and in the other parameters' logs."""

    #: LIMITED, MIXTURE or COMPETING, which selects the case in the compiled likelihood.
    kind: int

    def compiled(self, distribution: TwoModes, start: Fit, data: Intervals) -> Objective:
        share, first, second = Modes.of(start)
        lower, upper = (np.log(np.maximum(x, 0)) - first.loc[:, None] for x in data[:2])
        origin = [PROBABILITY.to_line(share)]
        for mode in (first, second):
            origin += [-np.log(mode.scale), mode.loc - first.loc]
        sample = self.kind, lower, upper, data.units
        return partial(
            likelihood_of(distribution.mode.form, data.form), *sample, np.column_stack(origin)
        )

    def moved(self, distribution: TwoModes, start: Fit, points: Array) -> Fit:
        names = (name.removesuffix("1") for name in distribution.parameters)
        steps = defaultdict(float, zip(names, points.T, strict=True))
        share, first, second = Modes.of(start)
        share = PROBABILITY.from_line(PROBABILITY.to_line(share) + steps["share"])
        first = Fit.of(first.loc + steps["scale"], first.scale * np.exp(-steps["shape"]))
        second = Fit.of(second.loc + steps["scale2"], second.scale * np.exp(-steps["shape2"]))
        return two_modes(share, first, second)

    def bounds(self, distribution: Any, start: Fit, widest: Array | bool) -> tuple[Array, Array]:
        """A bound on each shape ends the search for a mode that is collapsing."""
        lower, upper = super().bounds(distribution, start, widest)
        upper[:, [name.startswith("shape") for name in distribution.parameters]] = 8.0
        return lower, upper

    def reviewed(self, distribution: TwoModes, fit: Fit, data: Intervals) -> Fit:
        """The likelihood has spikes and spurious peaks where a mode closes in on a few values."""
        failures, values = _failures_by_mode(distribution, fit, data)
        shapes = 1 / np.array([mode.scale for mode in Modes.of(fit)[1:]])
        is_steeper = (shapes > _SHAPE_RATIO * shapes[::-1]) & data.is_exact().any(axis=1)
        is_steeper &= self.kind != LIMITED
        fewest = np.take(_FEWEST_VALUES, is_steeper * (1 + (shapes > _HIGH_SHAPE)))
        fewest = np.maximum(fewest, _FEWEST_IF_DEGENERATE * (shapes > _DEGENERATE_SHAPE))
        collapsed = (failures > 0.5) & (values < fewest)
        return fit.ended(np.where(collapsed.any(axis=0), Ending.collapsed, fit.ending))

    def in_order(self, distribution: TwoModes, fit: Fit) -> Fit:
        """The first mode is the earlier of a mixture's, and the flatter of two competing ones."""
        if self.kind == LIMITED:
            return fit
        _, first, second = Modes.of(fit)
        rows = first.loc > second.loc if self.kind == MIXTURE else first.scale < second.scale
        return with_modes_swapped(distribution, fit, rows)


def with_modes_swapped(distribution: TwoModes, fit: Fit, rows: Array) -> Fit:
    """The fit, changed in place so that the modes of these rows have each other's numbers."""
    (share, first, second), count = Modes.of(fit), len(distribution.parameters)
    order = [*range(count - 4), count - 2, count - 1, count - 4, count - 3]
    swapped = two_modes(1 - share, second, first)
    fit.put(rows, swapped.ended(fit.ending, fit.is_at_bound(count)[:, order]).take(rows))
    return fit


def _failures_by_mode(distribution: TwoModes, fit: Fit, data: Intervals) -> tuple[Array, Array]:
    """The expected failures and their effective number of distinct values, over (mode, sample)."""
    order = np.lexsort((data.upper, data.lower))
    seen = Intervals(*data[:4]).map(lambda array: np.take_along_axis(array, order, axis=1))
    parts, failures = np.array(distribution.parts(seen, fit)), seen.units * (seen.upper < np.inf)
    so_far = np.cumsum(np.nan_to_num(np.exp(parts - np.logaddexp(*parts))) * failures, axis=2)
    is_last = np.ones(order.shape, bool)
    is_last[:, :-1] = (np.diff(seen.lower) != 0) | (seen.upper[:, 1:] != seen.upper[:, :-1])
    by_value = np.diff(np.maximum.accumulate(so_far * is_last, axis=2), axis=2, prepend=0)
    return so_far[:, :, -1], so_far[:, :, -1] ** 2 / (by_value**2).sum(axis=2)
