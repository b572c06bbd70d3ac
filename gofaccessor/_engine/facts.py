"""What is known of each sample before any fit, and whether it can be tested."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from .._families.family import Family
from .._families.regressors import Design
from .._math.jit import Array
from .._samples.block import Block, run_sizes
from .outcome import Status


class Ties(NamedTuple):
    """By sample, among the values that are not expected to be tied."""

    values: Array
    pairs: Array
    pairs_at_minimum: Array

    @classmethod
    def none(cls, rows: int) -> "Ties":
        return cls(*np.zeros((3, rows)))

    @classmethod
    def among(cls, ordered: Array, units: Array | None = None) -> "Ties":
        """Rows are sorted. They may end in NaN, which does not count."""
        if units is None and not (ordered[:, 1:] == ordered[:, :-1]).any():
            return cls.none(len(ordered))
        sizes = np.where(np.isnan(ordered), 0, run_sizes(ordered, units))
        pairs = sizes * (sizes - 1) / 2
        lowest = (pairs * (ordered == ordered[:, :1])).sum(axis=1)
        return cls(sizes.sum(axis=1), pairs.sum(axis=1), lowest)


class Part(NamedTuple):
    """Some of a bucket's samples, ready for their statistics."""

    rows: Array
    block: Block
    design: Design | None = None


@dataclass
class Facts:
    """Arrays over the samples of a bucket."""

    n: Array
    n_censored: Array
    #: Units known to have failed, whether or not it is known when.
    failures: Array
    ties: Ties
    status: Array = field(init=False)
    #: A frozen distribution is tested even on values that are on or beyond its support's edge.
    on_edge: Array = field(init=False)
    beyond_edge: Array = field(init=False)
    #: By row: more to say about its status.
    details: dict[int, str] = field(default_factory=dict)

    def screen(
        self, family: Family, *, constant: Array, on_edge: Array, beyond_edge: Array,
        fractional: Array | bool, infinite: Array,
    ) -> None:  # fmt: skip
        """Give each sample the gravest reason, if any, why it cannot be tested."""
        frozen = not family.parameters
        self.on_edge, self.beyond_edge = on_edge & frozen, beyond_edge & frozen
        self.status = np.zeros(len(self.n), np.int8)
        for status, applies in [
            (Status.constant, constant),
            (Status.no_fit, self.failures == 0),
            (Status.out_of_support, ((on_edge | beyond_edge) & (not frozen)) | fractional),
            (Status.too_few, self.n < family.min_n),
            (Status.not_finite, infinite),
        ]:
            self.status[applies] = status

    @property
    def testable(self) -> Array:
        return np.flatnonzero(self.status == Status.ok)


def outside_support(family: Family, lower: Array, upper: Array) -> tuple[Array, Array]:
    """By sample: whether a unit lies on the edge of the support, and whether one lies beyond."""
    impossible = np.asarray(family.impossible(lower, upper).any(axis=1))
    if family.discrete:
        return np.zeros(len(lower), bool), impossible
    beyond = (upper < family.support[0]) | (lower > family.support[1])
    return impossible, np.asarray(beyond.any(axis=1))
