"""Counts given their sum, which is sufficient for the geometric's and the Poisson's parameter."""

from dataclasses import dataclass

import numpy as np

from .._families import Family, Fit
from .._families.counts.distribution import SufficientSum
from .block import Block, Scheme


@dataclass(eq=False)
class FixedSum(Scheme):
    total: int

    def draw(self, family: Family, rng: np.random.Generator, fit: Fit) -> Block:
        assert isinstance(family.distribution, SufficientSum)
        x = family.distribution.draw_given_sum(rng, (len(fit.loc), self.n), self.total)
        return Block(family, self, np.sort(x, axis=1))
