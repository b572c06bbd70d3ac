"""Values known only to lie in the cells of a grid. A block holds the middles of their cells."""

from dataclasses import dataclass

import numpy as np

from .._data import Intervals
from .._families import Distribution, Family, Fit
from .._types import Array
from .block import Block, Incomplete, Kind, Scheme, last_of_each_run, run_sizes

# `CellCounts` has enough cells that a replicate has this chance of a unit beyond the outermost.
_OUTSIDE_PROBABILITY = 1e-5


@dataclass(eq=False)
class Rounded(Incomplete):
    resolution: float
    #: The middle of cell 0.
    origin: float = 0.0

    kinds = (Kind.ROUNDED,)
    invariant = False

    def cells(self, x: Array) -> Array:
        return np.rint((x - self.origin) / self.resolution)

    def middle(self, cells: Array) -> Array:
        return cells * self.resolution + self.origin

    def upper_edge(self, cells: Array, distribution: Distribution) -> Array:
        return np.clip(self.middle(cells + 0.5), *distribution.support)

    def intervals(self, block: Block) -> Intervals:
        cells = self.cells(block.x)
        # Count each cell once, so that the likelihood costs one term per cell, not per value.
        units = run_sizes(cells) if block.units is None else block.units
        lower, upper = (self.upper_edge(k, block.distribution) for k in (cells - 1, cells))
        return Intervals(lower, upper, units)

    def positions(self, block: Block) -> Array:
        return last_of_each_run(self.cells(block.x), super().positions(block))

    def quickest(self, distribution: Distribution, fit: Fit) -> Scheme:
        tail = _OUTSIDE_PROBABILITY / self.n
        first, last = self.cells(distribution.quantile(np.array([[tail, -np.log(tail)]]), fit))[0]
        if not last - first < self.n / 2:
            return self
        return CellCounts(self.n, self.resolution, self.origin, int(first), int(last))

    def fingerprint(self, distribution: Distribution, fit: Fit) -> list[float]:
        return [distribution.standardize(np.full((1, 1), self.resolution), fit).item()]

    def draw(self, family: Family, rng: np.random.Generator, fit: Fit) -> Block:
        cells = self.cells(family.distribution.draw(rng, self.n, fit))
        return Block(family, self, self.middle(cells))


@dataclass(eq=False)
class CellCounts(Rounded):
    """Replicates as multinomial counts over the cells, whose cost does not grow with n."""

    first: int = 0
    last: int = 0

    @property
    def width(self) -> int:
        return self.last - self.first + 1

    def empirical_cdf(self, block: Block) -> Array:
        assert block.units is not None
        return block.units.cumsum(axis=1) / self.n

    def positions(self, block: Block) -> Array:
        return np.where(block.units == 0, np.nan, super().positions(block))

    def draw(self, family: Family, rng: np.random.Generator, fit: Fit) -> Block:
        cells, rows = np.arange(self.first, self.last + 1.0), len(fit.loc)
        edges = self.upper_edge(cells[None, :-1], family.distribution)
        inner = family.distribution.tails_at(edges, fit.take(slice(1)))
        masses = np.diff(np.exp(inner.log_cdf[0]), prepend=0, append=1).clip(min=0)
        units = rng.multinomial(self.n, masses / masses.sum(), rows).astype(float)
        return Block(family, self, np.tile(self.middle(cells), (rows, 1)), units=units)
