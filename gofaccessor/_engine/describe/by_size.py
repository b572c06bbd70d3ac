"""Lets complete samples of several sizes go through the stages together.

Only fits and statistics need samples of one size. All else that is done to a block takes about as
long for one row as for a thousand, which tells when there are hundreds of sizes.
"""

from dataclasses import dataclass, field
from itertools import pairwise
from typing import Self

import numpy as np

from ..._data import Intervals
from ..._families import Family, Fit
from ..._samples import Block, Scheme
from ..._types import Array


@dataclass(eq=False)
class BySize(Block):
    """Neighbouring blocks as one, whose rows end in NaN.

    Its scheme is that of the smallest. Only samples of over 16 are padded, which no test refuses.
    """

    #: The block of each size, and its rows in this one.
    parts: list[tuple[slice, Block]] = field(default_factory=list)

    @classmethod
    def of(cls, family: Family, x: Array, sizes: Array) -> Self:
        """The block of these sorted rows, which are in order of size."""
        edges, parts = [0, *np.flatnonzero(np.diff(sizes)) + 1, len(sizes)], []
        for first, last in pairwise(edges):
            n, rows = int(sizes[first]), slice(first, last)
            parts.append((rows, Block(family, Scheme(n), x[rows, :n])))
        return cls(family, parts[0][1].scheme, x, parts=parts)

    def fit_once(self) -> tuple[Fit, Array]:
        """The fit. Only the parts have standardised values."""
        if self.fitted is None:
            self.fitted = Fit.joined([block.fit for _, block in self.parts]), self.x[:, :0]
        return self.fitted

    @property
    def log_likelihood(self) -> Array:
        return np.concatenate([block.log_likelihood for _, block in self.parts])

    @property
    def intervals(self) -> Intervals:
        raise TypeError("samples of several sizes have no common intervals; use each_size")


def each_size(block: Block) -> list[tuple[slice, Block]]:
    """The blocks of one size that make up this one, each with its rows."""
    return block.parts if isinstance(block, BySize) else [(slice(None), block)]
