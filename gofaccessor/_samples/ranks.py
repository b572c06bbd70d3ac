"""Selected order statistics, of which a type II censored sample is the first few."""

from dataclasses import dataclass

import numpy as np

from .._data import Form, Intervals
from .._families import Family, Fit
from .._types import Array
from .block import Block, Incomplete, Kind, Scheme


@dataclass(eq=False)
class Ranks(Incomplete):
    selected: Array

    @property
    def kinds(self) -> tuple[Kind, ...]:
        first, last = self.selected[[0, -1]]
        if last == self.width:
            return Kind.CENSORED, Kind.CONSECUTIVE, Kind.RANKS
        return (Kind.CONSECUTIVE, Kind.RANKS) if last - first < self.width else (Kind.RANKS,)

    @property
    def width(self) -> int:
        return len(self.selected)

    def ranks(self) -> Array:
        return self.selected

    def draw(self, family: Family, rng: np.random.Generator, fit: Fit) -> Block:
        # Survival falls by a beta factor between ranks, so the unseen units need not be drawn.
        size = len(fit.loc), self.width
        passed = rng.standard_gamma(np.diff(self.selected, prepend=0), size)
        left = rng.standard_gamma(self.n + 1 - self.selected, size)
        hazard = np.log1p(passed / left).cumsum(axis=1)
        return Block(family, self, family.distribution.quantile(hazard, fit))

    def intervals(self, block: Block) -> Intervals:
        unseen = np.diff(self.selected, prepend=0, append=self.n + 1) - 1
        gaps, seen = np.flatnonzero(unseen), np.arange(1, self.width + 1)
        ends = (0, 0), (block.distribution.support[0], np.inf)
        bounds = np.pad(block.x, ((0, 0), (1, 1)), constant_values=ends)
        count = np.tile(np.r_[np.ones(self.width), unseen[gaps]], (len(bounds), 1))
        form = Form.RIGHT_CENSORED if Kind.CENSORED in self.kinds else Form.GENERAL
        lower, upper = bounds[:, np.r_[seen, gaps]], bounds[:, np.r_[seen, gaps + 1]]
        return Intervals(lower, upper, count, form)


def by_ranks(n: int, selected: Array) -> Scheme:
    return Scheme(n) if len(selected) == n else Ranks(n, selected.astype(np.int64))
