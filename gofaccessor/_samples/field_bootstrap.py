"""Replicates of any field sample: each unit gets a new lifetime, and is observed as it was before.

Where the records do not say how a unit would have been observed, the other units fill that in.
"""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from .._data import Intervals, is_stopped_at_failures, linear_predictor, number_the_tests
from .._families import Distribution, Family, Fit
from .._fitting import displaced
from .._types import Array
from .block import Block, Kind, Scheme
from .recorded import as_recorded

_MOST_REDRAWS = 30


class _CensoringTimes(NamedTuple):
    """Each unit's censoring time: as recorded for a survivor, and later for a unit that failed.

    That later time is drawn from the reverse Kaplan–Meier estimate (Davison and Hinkley 1997).
    """

    #: The recorded censoring time, which is NaN for a unit that failed.
    known: Array
    times: Array
    hazard: Array
    #: The cumulative hazard of censoring that each unit is known to have survived.
    hazard_survived: Array

    @classmethod
    def of(cls, end: Array, is_stopped: Array, entry: Array) -> Self:
        times, stopped = np.unique(end[is_stopped], return_counts=True)
        entered = np.searchsorted(np.sort(np.minimum(entry, end)), times, "right")
        at_risk = entered - np.searchsorted(np.sort(end), times, "right") + stopped
        hazard = np.cumsum(-np.log(np.maximum(1 - stopped / at_risk, 1e-20)))
        hazard_survived = np.r_[0, hazard][np.searchsorted(times, end)]
        return cls(np.where(is_stopped, end, np.nan), np.r_[times, np.inf], hazard, hazard_survived)

    def draw(self, rng: np.random.Generator, rows: int) -> Array:
        hazard = self.hazard_survived + rng.standard_exponential((rows, len(self.known)))
        drawn = self.times[np.searchsorted(self.hazard, hazard)]
        return np.where(np.isnan(self.known), drawn, self.known)


class _Cells(NamedTuple):
    """The intervals that failures are seen in: the sample's uneven grid, or each unit's steps."""

    grid: Array | None
    origin: Array
    #: The step is 0 for an exact value, and infinite where each unit was inspected only once.
    width: Array

    @classmethod
    def of(cls, lower: Array, upper: Array, is_closed: Array) -> Self:
        origin = np.where(is_closed | np.isinf(upper), lower, upper)
        widths = (upper - lower)[is_closed]
        if not len(widths):
            return cls(None, origin, np.full(len(lower), np.inf))
        grid = np.unique([lower[is_closed], upper[is_closed]])
        places = np.searchsorted(grid, [lower[is_closed], upper[is_closed]])
        is_grid = (places[1] - places[0] == 1).all() and not np.allclose(widths, widths[0], atol=0)
        width = np.where(is_closed, upper - lower, np.resize(widths, len(lower)))
        return cls(np.r_[-np.inf, grid, np.inf] if is_grid else None, origin, width)

    def around(self, x: Array) -> tuple[Array, Array]:
        if self.grid is not None:
            place = np.searchsorted(self.grid, x).clip(1, len(self.grid) - 1)
            return self.grid[place - 1], self.grid[place]
        steps = np.ceil((x - self.origin) / self.width)
        lower, upper = (self.origin + k * self.width for k in (steps - 1, steps))
        return np.where(self.width > 0, lower, x), np.where(self.width > 0, upper, x)


def _stopped_tests(data: Intervals, bottom: float) -> list[tuple[Array, int]]:
    test, tests = number_the_tests(data)[0], []
    for number in np.unique(test[is_stopped_at_failures(data, bottom)[0]]):
        members = np.flatnonzero(test == number)
        lower, is_exact = data.lower[0, members], data.is_exact()[0, members]
        if (lower[~is_exact] == lower[is_exact].max()).all():
            tests.append((members, int(is_exact.sum())))
    return tests


@dataclass(eq=False)
class FieldBootstrap(Scheme):
    #: The sample with one column per unit, and each unit's fitted linear predictor.
    data: Intervals
    shift: Array
    #: For each factor, the level of each unit.
    levels: list[Array]
    stops: _CensoringTimes
    #: The detection limits, below which a value is not seen. They are censoring times of −x.
    floors: _CensoringTimes
    cell: _Cells
    #: The units of each test that was stopped at its last failure, and how many of them failed.
    stopped: list[tuple[Array, int]]

    kinds = (Kind.INTERVALS,)
    invariant = False
    estimated = True

    @classmethod
    def like(
        cls, distribution: Distribution, data: Intervals, fit: Fit, levels: list[Array]
    ) -> Self:
        """The scheme that replicates one sample, given its data and its fit."""
        shift = 0 * data.units if data.design is None else linear_predictor(data.design, fit.slopes)
        # Sorting the units keeps the replicates from depending on the order of the data's rows.
        keys = [key[0] for key in (data.entry, data.cutoff) if key is not None]
        order = np.lexsort([shift[0], *keys, data.upper[0], data.lower[0]])
        units = np.repeat(order, data.units[0, order].astype(np.intp))
        data = data.map(lambda array: array[..., units])._replace(units=np.ones((1, len(units))))
        lower, upper = data.lower[0], data.upper[0]
        began, ended = (bound[0] for bound in data.window(distribution.bottom))
        (below,), (survived,) = data.open_ends(distribution.bottom, distribution.discrete)
        stops = _CensoringTimes.of(np.where(survived, lower, upper), survived, began)
        floors = _CensoringTimes.of(-np.where(below, upper, lower), below, -ended)
        cell = _Cells.of(lower, np.where(survived, np.inf, upper), ~survived & ~below)
        levels = [numbers[units] for numbers in levels]
        stopped = _stopped_tests(data, distribution.bottom)
        return cls(len(units), data, shift[:, units], levels, stops, floors, cell, stopped)

    @property
    def width(self) -> int:
        """A measure of a replicate's cost."""
        return self.n * (1 + (0 if self.data.design is None else self.data.design.shape[1] // 4))

    @property
    def key(self) -> Hashable:
        return id(self)

    def fingerprint(self, distribution: Distribution, fit: Fit) -> list[float]:
        return [np.exp(distribution.tails_at(self.data.lower, fit).log_sf).var()]

    def draw(self, family: Family, rng: np.random.Generator, fit: Fit) -> Block:
        data, rows = self._observe(family.distribution, rng, fit), np.arange(len(fit.loc))
        for _ in range(_MOST_REDRAWS):
            redraw = self.to_redraw(family, data._replace(design=None).take(rows))
            rows, redraw = rows[redraw.any(axis=1)], redraw[redraw.any(axis=1)]
            if not len(rows):
                break
            other = self._observe(family.distribution, rng, fit.take(rows))
            for bound, redrawn in zip(data[:2], other[:2], strict=True):
                bound[rows] = np.where(redraw, redrawn, bound[rows])
        return as_recorded(family, data)

    def to_redraw(self, family: Family, data: Intervals) -> Array:
        """Which units are at a level with no finite location, as none of the sample's is."""
        redraw = np.zeros(data.lower.shape, bool)
        for numbers in self.levels:
            for lacking in data.unbounded_levels(numbers, family.distribution.bottom).values():
                redraw |= lacking
        return redraw

    def _observe(self, distribution: Distribution, rng: np.random.Generator, fit: Fit) -> Intervals:
        rows, member = len(fit.loc), fit.take(slice(1))
        began, ended = self.data.window(distribution.bottom)
        first, last = (
            distribution.cumulative_hazard(displaced(distribution, x, -self.shift), member)
            for x in (began, ended)
        )
        hazard = first - np.log1p(rng.random((rows, self.n)) * np.expm1(first - last))
        x = displaced(distribution, distribution.quantile(hazard, fit), self.shift)
        if np.isinf(self.cell.width).all():
            lower = upper = stop = floor = self.cell.origin
        else:
            lower, upper = self.cell.around(x)
            stop, floor = self.stops.draw(rng, rows), -self.floors.draw(rng, rows)
        for members, failures in self.stopped:
            stop[:, members] = np.sort(x[:, members], axis=1)[:, failures - 1, None]
        lower, upper = np.maximum(lower, floor), np.minimum(upper, stop)
        lower = np.where(x > stop, stop, np.where(x <= floor, -np.inf, lower))
        upper = np.where(x > stop, np.inf, np.where(x <= floor, floor, upper))
        repeated = self.data.map(lambda array: np.broadcast_to(array, (rows, *array.shape[1:])))
        return repeated._replace(lower=np.maximum(lower, began), upper=np.minimum(upper, ended))
