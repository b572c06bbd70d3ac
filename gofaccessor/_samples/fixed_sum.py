"""Geometric samples given their sum, which is sufficient for p."""

from dataclasses import dataclass

import numpy as np

from .._families.family import Family, Fit
from .block import Block, Scheme


@dataclass(eq=False)
class FixedSum(Scheme):
    total: int

    def draw(self, family: Family, rng: np.random.Generator, fit: Fit) -> Block:
        # A multinomial with flat Dirichlet shares is uniform over the compositions of its total.
        shares = rng.standard_exponential((len(fit.loc), self.n))
        shares /= shares.sum(axis=1, keepdims=True)
        x = 1.0 + rng.multinomial(self.total - self.n, shares)
        return Block(family, self, np.sort(x, axis=1))
