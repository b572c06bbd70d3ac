"""The one description of a bucket's samples, which every later stage reads."""

from typing import NamedTuple

from ..._data import Intervals
from ..._families import Family
from ..._types import Array
from ..status import Flags, Status
from .facts import Facts
from .ragged import Bucket
from .regressors import Regressors


class Description(NamedTuple):
    #: Its `x` is on the family's axis by now, and sorted if the values are order statistics.
    bucket: Bucket
    facts: Facts
    #: These say which samples cannot be fitted at all, and why.
    flags: Flags
    #: What is known of every unit. It is None where the sorted values and any ranks say it all.
    intervals: Intervals | None = None
    regressors: Regressors | None = None
    #: For rounded samples, the middle of each one's cell 0.
    origin: Array | None = None

    @property
    def usable_rows(self) -> Array:
        return self.flags.is_ok.nonzero()[0]


def screen(family: Family, facts: Facts, faults: "Faults") -> Flags:
    """Give each sample the first of these reasons, if any, why it cannot be fitted."""
    distribution = family.distribution
    is_outside = facts.edges.passed if distribution.includes_edges else facts.edges.reached
    one_cluster = "One cluster cannot show how much clusters differ"
    return (
        Flags.none(len(facts.n))
        .adding(faults.infinite, Status.not_finite)
        .adding(facts.clusters < 2, Status.too_few, one_cluster)
        .adding(facts.n < family.min_n, Status.too_few)
        .adding(faults.fractional, Status.out_of_support)
        # A value that a fully specified distribution rules out is evidence against it.
        .adding(is_outside if distribution.parameters else False, Status.out_of_support)
        .adding(facts.failures == 0, Status.no_fit, "no unit has failed")
        .adding(faults.constant, Status.constant)
    )


class Faults(NamedTuple):
    """Whether each sample has an infinite value, a count that is not whole, or no spread."""

    infinite: Array
    fractional: Array | bool
    constant: Array
