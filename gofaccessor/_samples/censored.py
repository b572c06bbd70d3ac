"""Right censoring at a fixed time (type I) or at random times."""

from dataclasses import dataclass, replace

import numpy as np

from .._data import Form, Intervals
from .._families import Distribution, Family, Fit
from .._math import kernel_or
from .._types import Array
from .block import Block, Incomplete, Kind, Scheme

_TAIL_POINTS = 8


@dataclass(eq=False)
class CensoredInTime(Incomplete):
    """Each unit is withdrawn at one of `times`, with cumulative probabilities `withdrawn`."""

    times: Array
    withdrawn: Array
    random: bool
    #: The sample's largest time, if `times` were completed beyond it.
    horizon: float = np.inf

    kinds = (Kind.CENSORED,)
    invariant = False

    @property
    def estimated(self) -> bool:
        return self.random

    def for_replicates(self, block: Block) -> Scheme:
        """Extend the censoring distribution to 1. It stops short if the largest time is a failure.

        Beyond that time, withdrawals keep their overall proportion to failures. Withdrawing every
        survivor there instead makes a 5% `ad` reject up to 9% of true nulls.
        """
        if self.withdrawn[-1] == 1:
            return self
        odds = len(self.times) / (self.n - len(self.times))
        shares = np.arange(1, _TAIL_POINTS + 1) / _TAIL_POINTS
        hazard = -block.tails.log_sf[:, -1:] - np.log1p(0.5 / _TAIL_POINTS - shares) / odds
        horizon = block.x[0, -1]
        tail_times = np.fmax(block.distribution.quantile(hazard, block.fit)[0], horizon)
        times = np.r_[self.times, tail_times]
        withdrawn = np.r_[self.withdrawn, 1 - (1 - self.withdrawn[-1]) * (1 - shares)]
        return replace(self, times=times, withdrawn=withdrawn, horizon=horizon)

    def variance_inflation(self, block: Block) -> Array:
        """How much the variance from the last few units at risk inflates the mean of `ad`.

        The Kaplan–Meier estimate has variance (1 − u)²∫dH/(units at risk). This compares the mean
        of `ad` that follows with what it would be, over the same range, with nothing censored.
        """
        hazard = block.tails.cumulative_hazard()
        rise, u = np.diff(hazard, axis=1, prepend=0), block.u
        added = rise / np.arange(self.n, 0, -1)
        variance = (1 - u) ** 2 * (added.cumsum(axis=1) - added / 2)
        middle = u - np.diff(u, axis=1, prepend=0) / 2
        return self.n * np.nansum(variance / middle * rise, axis=1) / u[:, -1]

    def within_horizon(self, block: Block) -> Block:
        if self.horizon == np.inf or block.event is None:
            return block
        x, event = np.minimum(block.x, self.horizon), block.event & (block.x <= self.horizon)
        return Block(block.family, self, x, event, truth=block.truth)

    def fingerprint(self, distribution: Distribution, fit: Fit) -> list[float]:
        return [distribution.standardize(self.times[None, :1], fit).item()]

    def draw(self, family: Family, rng: np.random.Generator, fit: Fit) -> Block:
        lifetimes = family.distribution.draw(rng, self.n, fit)
        x, event = np.empty(lifetimes.shape), np.empty(lifetimes.shape, bool)
        withdrawals = self.times, self.withdrawn, self._guide, np.zeros(len(self.times), np.int64)
        _censor(lifetimes, rng.random(lifetimes.shape), withdrawals, x, event)
        return Block(family, self, x, event)

    @property
    def _guide(self) -> Array:
        """A guide table: where to start searching `withdrawn` for each equal slice of [0, 1)."""
        count = len(self.withdrawn)
        slices = np.ceil(self.withdrawn * count).astype(np.int64)
        return np.bincount(slices, minlength=count + 1).cumsum()

    def intervals(self, block: Block) -> Intervals:
        assert block.event is not None
        upper = np.where(block.event, block.x, np.inf)
        return Intervals(block.x, upper, np.ones(block.x.shape), Form.RIGHT_CENSORED)

    def empirical_cdf(self, block: Block) -> Array:
        assert block.event is not None
        return _kaplan_meier(block.event)

    def positions(self, block: Block) -> Array:
        after = self.empirical_cdf(block)
        jump = np.diff(after, axis=1, prepend=0)
        return np.where(jump > 0, after - jump / 2, np.nan)


def censored_like(x: Array, event: Array) -> CensoredInTime:
    """One sorted sample's censoring: its common limit, or the reverse Kaplan–Meier estimate."""
    times = x[~event]
    if times[0] == x[-1]:
        return CensoredInTime(len(x), times[:1], np.ones(1), random=False)
    return CensoredInTime(len(x), times, _kaplan_meier(~event[None])[0, ~event], random=True)


def _kaplan_meier(event: Array) -> Array:
    """The estimated CDF after each sorted value. At a tie, failures come before censorings."""
    survival = 1 - event / np.arange(event.shape[1], 0, -1.0)
    return 1 - np.cumprod(survival, axis=1, out=survival)


def _censor_by_sorting(
    lifetimes: Array, uniform: Array, withdrawals: tuple, x: Array, event: Array
) -> None:
    times, withdrawn, _, _ = withdrawals
    limits = np.append(times, np.inf)[np.searchsorted(withdrawn, uniform, side="right")]
    ends, is_censored = np.minimum(lifetimes, limits), limits < lifetimes
    order = np.lexsort((is_censored, ends))
    x[:], event[:] = np.take_along_axis(ends, order, 1), ~np.take_along_axis(is_censored, order, 1)


@kernel_or(_censor_by_sorting)
def _censor(lifetimes: Array, uniform: Array, withdrawals: tuple, x: Array, event: Array) -> None:
    """Fill `x` and `event` by walking through time, so that they need no sort.

    A unit's withdrawal is no later than its failure, so walking back from the longest lifetime
    finds every unit withdrawn at a time before it reaches that time.
    """
    (rows, n), (times, withdrawn, guide, waiting) = lifetimes.shape, withdrawals
    for row in range(rows):
        filled, j = n, len(times) - 1
        for i in range(n - 1, -2, -1):
            lifetime = lifetimes[row, i] if i >= 0 else -np.inf
            while j >= 0 and times[j] >= lifetime:
                for _ in range(waiting[j]):
                    filled -= 1
                    x[row, filled], event[row, filled] = times[j], False
                waiting[j] = 0
                j -= 1
            if i < 0:
                break
            if j >= 0 and uniform[row, i] < withdrawn[j]:
                k = min(guide[int(uniform[row, i] * len(times))], j)
                while withdrawn[k] <= uniform[row, i]:
                    k += 1
                waiting[k] += 1
            else:
                filled -= 1
                x[row, filled], event[row, filled] = lifetime, True
