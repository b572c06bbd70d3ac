"""The one description of a bucket's samples, which every later stage reads."""

from typing import NamedTuple

from ..._data import Intervals
from ..._request import Request
from ..._types import Array
from ..status import Flags, Status
from .facts import Facts
from .ragged import Bucket
from .regressors import Regressors

_NO_FAILURE = "no unit has failed"
_NO_DETECT = (
    "every value is a non-detect, or known only to lie below a limit. With n of them, the share "
    "above the highest limit is under 3/n, with 95% confidence"
)
_ONE_SIDED = (
    "A one-sided limit needs the shape or the spread to be known: give it in fixed=, as in "
    "fixed={'shape': 2} for a Weibull or fixed={'sigma': 1} for a lognormal"
)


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


def screen(request: Request, facts: Facts, faults: "Faults") -> Flags:
    """Give each sample the first of these reasons, if any, why it cannot be fitted."""
    family, distribution, flags = request.family, request.distribution, Flags.none(len(facts.n))
    flags = flags.adding(faults.infinite, Status.not_finite)
    one_cluster = "One cluster cannot show how much clusters differ"
    if request.has_family or request.estimation:
        flags = flags.adding(facts.clusters < 2, Status.too_few, one_cluster)
    if not request.has_family:  # Any values at all have a distribution of their own.
        return flags.adding(faults.fractional, Status.out_of_support)
    is_outside = facts.edges.passed if distribution.includes_edges else facts.edges.reached
    # A test needs a value to spare, but the limits of one or two parameters do not.
    count, is_estimate = len(family.estimated), request.estimation is not None
    fewest = count if is_estimate and count in (1, 2) else family.min_n
    # One parameter needs no spread for its estimate, and no failure for one of its limits.
    is_lone = is_estimate and count == 1
    needs_events = not is_lone or request.given.regressors
    remedy = f". {_ONE_SIDED}" if is_estimate and not request.given.regressors else ""
    return (
        flags.adding(facts.n < fewest, Status.too_few)
        .adding(faults.fractional, Status.out_of_support)
        # A value that a fully specified distribution rules out is evidence against it.
        .adding(is_outside if distribution.parameters else False, Status.out_of_support)
        .adding(needs_events and facts.failures == 0, Status.no_fit, _NO_FAILURE + remedy)
        .adding(needs_events and facts.detects == 0, Status.no_fit, _NO_DETECT + remedy)
        .adding(not is_lone and faults.constant, Status.constant)
    )


class Faults(NamedTuple):
    """Whether each sample has an infinite value, a count that is not whole, or no spread."""

    infinite: Array
    fractional: Array | bool
    constant: Array
