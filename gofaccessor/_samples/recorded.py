"""Samples taken just as they were recorded."""

from dataclasses import dataclass

from .._data import Intervals
from .._families import Family, Fit
from .._fitting import maximum_likelihood
from .._types import Array
from .block import Block, Kind, Scheme


@dataclass(eq=False)
class AsRecorded(Scheme):
    data: Intervals

    kinds = (Kind.INTERVALS,)

    def intervals(self, block: Block) -> Intervals:
        return self.data

    def fit(self, block: Block) -> tuple[Fit, Array]:
        return maximum_likelihood(block.family, self.data, block.truth), block.x


class InHalfwayCells(AsRecorded):
    """Values that were rounded in a way that is not known, so that their replicates are exact."""

    kinds = (Kind.HALFWAY,)

    def for_replicates(self, block: Block) -> Scheme:
        return Scheme(self.n)


def as_recorded(family: Family, data: Intervals) -> Block:
    return Block(family, AsRecorded(data.lower.shape[1], data), data.lower)
