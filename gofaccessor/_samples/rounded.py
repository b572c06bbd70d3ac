"""Values rounded to the nearest multiple of a step."""

from dataclasses import dataclass

import numpy as np

from .._families.family import Family, Fit, Intervals
from .._math.jit import Array
from .block import Block, Incomplete, Kind, last_of_each_run


@dataclass(eq=False)
class Rounded(Incomplete):
    resolution: float

    @property
    def kinds(self) -> tuple[Kind, ...]:
        return (Kind.ROUNDED,)

    @property
    def invariant(self) -> bool:
        return False

    def cells(self, x: Array) -> Array:
        return np.rint(x / self.resolution)

    def upper_edge(self, cells: Array, family: Family) -> Array:
        return np.clip((cells + 0.5) * self.resolution, *family.support)

    def bounds(self, x: Array, family: Family) -> tuple[Array, Array]:
        cells = self.cells(x)
        return self.upper_edge(cells - 1, family), self.upper_edge(cells, family)

    def fingerprint(self, family: Family, fit: Fit) -> list[float]:
        return [family.standardize(np.full((1, 1), self.resolution), fit).item()]

    def draw(self, family: Family, rng: np.random.Generator, fit: Fit) -> Block:
        return Block(family, self, self.cells(family.draw(rng, self.n, fit)) * self.resolution)

    def likelihood_data(self, block: Block) -> tuple[Array, Intervals]:
        lower, upper = self.bounds(block.x, block.family)
        # Count each cell once, so that the likelihood costs one term per cell, not per value.
        so_far = np.maximum.accumulate(last_of_each_run(upper, self.ranks(), 0.0), axis=1)
        return (lower + upper) / 2, Intervals(lower, upper, np.diff(so_far, axis=1, prepend=0))

    def positions(self, block: Block) -> Array:
        return last_of_each_run(self.cells(block.x), super().positions(block))
