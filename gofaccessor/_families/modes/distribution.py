"""What the families of two Weibull failure modes share.

A `Fit` holds the first mode as a Weibull's does, the share as its `shape`, and the second mode's
`loc` and `scale` in `extra`.
"""

from abc import abstractmethod
from functools import partial
from typing import Any

import numpy as np

from ..._data import Form, Intervals
from ..._math import Objective
from ..._types import Array
from ..base.family import Family
from ..base.fit import PROBABILITY, Ending, Fit
from ..continuous.extreme_value import WEIBULL
from .likelihood import LIKELIHOODS, LIMITED

# In the limit of one Weibull: the share that is left over, and how far off the second mode lies.
NO_SHARE, _FAR_OFF = 1e-9, 18.0
# Chance clusters are small and steep. A mode this many times steeper than the other, or with shape
# this high too, must account for so many distinct values.
_STEEPER, _STEEP, _FEWEST_VALUES = 4.0, 20.0, (0.0, 3.5, 10.0)
# Intervals bound the likelihood, so there only a far steeper mode within one of them has collapsed.
_SHEER, _ONE_VALUE = 60.0, 1.3


class TwoWeibulls(Family):
    support = (0.0, np.inf)
    extra_shapes = 2
    runs_to_limits = True
    prefers_hazard = True
    limit = WEIBULL
    failures_for_limits = 30, 100
    #: Its case in the compiled likelihood.
    kind: int

    def __init__(self) -> None:
        self.shapes = tuple(self.parameters)

    @staticmethod
    def of(share: Array | float, first: Fit, second: Fit) -> Fit:
        return Fit.of(len(first.loc), first.loc, first.scale, share, second.loc, second.scale)

    @staticmethod
    def modes(fit: Fit) -> tuple[Fit, Fit]:
        return Fit.of(len(fit.loc), fit.loc, fit.scale), Fit.of(len(fit.loc), *fit.extra.T)

    @abstractmethod
    def parts(self, data: Intervals, fit: Fit) -> tuple[Array, Array]:
        """The log-chance that each unit ended as it did by the first mode, and by the second."""

    def log_chances(self, data: Intervals, fit: Fit) -> Array:
        return np.logaddexp(*self.parts(data, fit))

    def log_density(self, x: Array, fit: Fit) -> Array:
        return self.log_chances(Intervals(x, x, np.ones(1), Form.EXACT), fit)

    def estimates(self, fit: Fit) -> dict[str, Array]:
        share = np.where(fit.shape > 1 - 2 * NO_SHARE, 1, fit.shape)
        first, second = (WEIBULL.estimates(mode) for mode in self.modes(fit))
        every = {"share": share, **first} | {f"{name}1": values for name, values in first.items()}
        every |= {f"{name}2": values for name, values in second.items()}
        return {name: every[name] for name in self.parameters}

    def from_estimates(self, rows: int, **estimates: Array | float) -> Fit:
        def mode(suffix: str) -> Fit:
            given = {n: estimates.get(n + suffix, estimates.get(n, 1)) for n in ("shape", "scale")}
            return WEIBULL.from_estimates(rows, **given)

        return self.of(np.minimum(estimates.get("share", 0.5), 1 - NO_SHARE), mode("1"), mode("2"))

    def as_scipy(self, **estimates: float) -> Any:
        from ..._to_scipy.wrapper import frozen

        return frozen(self, estimates)

    def from_limit(self, fit: Fit) -> Fit:
        far_off = Fit.of(len(fit.loc), fit.loc + _FAR_OFF * fit.scale, fit.scale / 2)
        held = np.tile(
            [name[-1] == "2" or name == "share" for name in self.parameters], (len(fit.loc), 1)
        )
        return self.of(1 - NO_SHARE, fit, far_off).ended(
            np.where(fit.found, Ending.limit, fit.ending), held
        )

    def compiled_likelihood(self, start: Fit, data: Intervals) -> Objective:
        lower, upper = (np.log(np.maximum(x, 0)) - start.loc[:, None] for x in data[:2])
        log_scales = 0 * start.loc, start.extra[:, 0] - start.loc
        log_shapes = -np.log(start.scale), -np.log(start.extra[:, 1])
        origin = np.column_stack(
            [
                PROBABILITY.to_line(start.shape),
                log_shapes[0],
                log_scales[0],
                log_shapes[1],
                log_scales[1],
            ]
        )
        return partial(LIKELIHOODS[data.form], self.kind, lower, upper, data.units, origin)

    def moved(self, start: Fit, points: Array) -> Fit:
        steps = dict(
            zip((name.removesuffix("1") for name in self.parameters), points.T, strict=True)
        )
        share = PROBABILITY.from_line(PROBABILITY.to_line(start.shape) + steps.get("share", 0))
        first, second = (
            Fit.of(
                len(points),
                mode.loc + steps.get(f"scale{k}", 0),
                mode.scale * np.exp(-steps.get(f"shape{k}", 0)),
            )
            for mode, k in zip(self.modes(start), ("", "2"), strict=True)
        )
        return self.of(share, first, second)

    def bounds(self, start: Fit, widest: Array | bool) -> tuple[Array, Array]:
        """They end the climb of a mode that is collapsing."""
        lower, upper = super().bounds(start, widest)
        upper[:, [name.startswith("shape") for name in self.parameters]] = 8.0
        return lower, upper

    def settled(self, fit: Fit, data: Intervals) -> Fit:
        """The likelihood has spikes and spurious peaks where a mode closes in on a few values."""
        order = np.lexsort((data.upper, data.lower))
        seen = Intervals(*data[:4]).map(lambda array: np.take_along_axis(array, order, axis=1))
        parts, failures = np.array(self.parts(seen, fit)), seen.units * (seen.upper < np.inf)
        so_far = np.cumsum(np.nan_to_num(np.exp(parts - np.logaddexp(*parts))) * failures, axis=2)
        is_last = np.ones(order.shape, bool)
        is_last[:, :-1] = (np.diff(seen.lower) != 0) | (seen.upper[:, 1:] != seen.upper[:, :-1])
        by_value = np.diff(np.maximum.accumulate(so_far * is_last, axis=2), axis=2, prepend=0)
        values = so_far[:, :, -1] ** 2 / (by_value**2).sum(axis=2)
        shapes = 1 / np.array([fit.scale, fit.extra[:, 1]])
        is_steeper = (
            (shapes > _STEEPER * shapes[::-1])
            & data.is_exact().any(axis=1)
            & (self.kind != LIMITED)
        )
        fewest = np.take(_FEWEST_VALUES, is_steeper * (1 + (shapes > _STEEP)))
        fewest = np.maximum(fewest, _ONE_VALUE * (shapes > _SHEER))
        collapsed = (so_far[:, :, -1] > 0.5) & (values < fewest)
        return fit.ended(np.where(collapsed.any(axis=0), Ending.collapsed, fit.ending))

    def swapped(self, fit: Fit, rows: Array) -> Fit:
        """With the two modes in each other's places in these rows."""
        other = self.of(1 - fit.shape, *self.modes(fit)[::-1])
        count = len(self.parameters)
        order = [*range(count - 4), count - 2, count - 1, count - 4, count - 3]
        fit.put(rows, other.ended(fit.ending, fit.is_held(count)[:, order]).take(rows))
        return fit

    def between(self, hazard: Array, low: Array, high: Array, fit: Fit) -> Array:
        """Quantiles that lie within these bounds, by Newton's method on log H against log x."""
        low, high = np.log(low), np.log(high)
        t = (low + high) / 2
        for _ in range(60):
            x = np.exp(t)
            found = self.cumulative_hazard(x, fit)
            miss = np.log(found / hazard)
            low, high = np.where(miss < 0, (t, high), (low, t))
            newton = t - miss * found / np.exp(t + self.log_density(x, fit) + found)
            t, last = np.where((low <= newton) & (newton <= high), newton, (low + high) / 2), t
            if not (np.abs(t - last) > 1e-11).any():
                break
        return np.where(np.isfinite(t), np.exp(t), np.where(hazard > 0, hazard * np.inf, hazard))
