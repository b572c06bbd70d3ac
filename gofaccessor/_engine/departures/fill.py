"""Gives each rejected fit the first departure that applies: a pile, outliers, two modes, tails."""

from collections.abc import Iterator, Sequence
from functools import cache, partial

import numpy as np

from ..._data import Intervals
from ..._fitting import at_mean_design
from ..._request import Request
from ..._runtime import Workers
from ..._types import Array
from ..describe import Bucket, Column, describe, lay_out, map_buckets, take_samples
from ..gaps import needs_own_gaps
from ..outcome import Departures, Finding
from ..records import filled, taken
from .member import Member
from .modes import two_modes
from .outliers import Ends, outliers, suspects
from .pile import is_expected, piles
from .quantiles import Quantiles, Steps
from .tails import tails
from .values import Values


@np.errstate(all="ignore")
def fill_departures(findings: list[Finding], columns: Sequence[Column], workers: Workers) -> None:
    """Fill in the departures. Families that see the same data share all that needs no fit."""
    for finding in findings:
        if needs_own_gaps(finding.request):
            _fill(finding.request, [finding], columns, workers)
    if shared := [each for each in findings if not needs_own_gaps(each.request)]:
        _fill(shared[0].request.without_family(), shared, columns, workers)


def _fill(
    request: Request, findings: list[Finding], columns: Sequence[Column], workers: Workers
) -> None:
    rejected = np.array([_may_be_rejected(finding) for finding in findings])

    def fill(numbers: Array, bucket: Bucket) -> None:
        for rows, values in _values(request, bucket):
            for some, evidence in Evidence.of(request, values):
                samples = numbers[bucket.samples[rows[some]]]
                for (own, outcome), is_rejected in zip(findings, rejected[:, samples], strict=True):
                    if len(wanted := np.flatnonzero(is_rejected)):
                        fit = outcome.fits.fit.take(samples[wanted])
                        found = evidence.departures(wanted, Member(own.family, fit, own.shift))
                        filled(outcome.fits.departures, [(samples[wanted], found)])

    if len(numbers := np.flatnonzero(rejected.any(axis=0))):
        map_buckets(partial(fill, numbers), request, [take_samples(columns, numbers)], workers)


def _may_be_rejected(finding: Finding) -> Array:
    """Which fits some test rejects before any adjustment, which may need samples not seen yet."""
    request, (_, fits, results) = finding
    return (results.judgement.verdict.pvalue <= request.alpha).any(axis=1) & fits.fit.succeeded


def _values(request: Request, bucket: Bucket) -> Iterator[tuple[Array, Values]]:
    """Rows of the bucket, and their values. With regressors, those are moved to the mean design."""
    description, distribution = describe(request, bucket), request.distribution
    is_identity = request.options.identity_link
    for rows, block, _ in lay_out(request, description, np.arange(len(bucket.x)), is_identity):
        data = block.intervals
        if is_identity:  # Its residuals are no shift of log x, so take the block's.
            written = block.y * block.fit.scale[:, None]
            data = Intervals.exact(written)
        elif description.intervals is None:
            written = np.where(data.is_wide(distribution.discrete), np.nan, data.upper)
        else:
            # Unlike a block's, these columns are sure to be in the order of the bucket's.
            data = description.intervals.take(rows)
            data = data._replace(
                form=block.intervals.form, design=block.intervals.design, cluster=None
            )
            written = _written(bucket)[rows] + request.shift
        if data.design is not None:
            moved = Intervals.exact(written)._replace(design=data.design)
            written = at_mean_design(distribution, moved, block.fit.slopes).lower
            data = at_mean_design(distribution, data, block.fit.slopes)
        if request.shift:
            data = data.map_values(lambda x: x - request.shift)
        yield rows, Values.in_order(data, written - request.shift)


def _written(bucket: Bucket) -> Array:
    """The values as they were given, with NaN for those that are only bounds."""
    x, given = bucket.x, bucket.companions
    is_value = (given.get("upper", x) == x) & (given.get("event", 1) != 0)
    return np.where(is_value & (given.get("below", 0) != 1), x, np.nan)


class Evidence:
    """What some samples show with no fit. Each part is worked out once, for all the families."""

    def __init__(self, values: Values, steps: Steps, is_complete: bool, overlaps: bool) -> None:
        self._values, self._quantiles = values, Quantiles.of(steps)
        self._is_complete, self._overlaps, self._piles = is_complete, overlaps, piles(values)
        self._suspects = cache(partial(suspects, values))
        self._modes = cache(partial(two_modes, self._quantiles))

    @classmethod
    def of(cls, request: Request, values: Values) -> Iterator[tuple[Array, "Evidence"]]:
        """The evidence of the complete samples, and that of the others, each with its rows."""
        is_complete = ~np.isnan(values.written).any(axis=1)
        is_complete &= not request.given.has("entry", "cutoff")
        if len(rows := np.flatnonzero(is_complete)):
            cells = values.take(rows).distinct().with_ties_in_cells()
            yield rows, cls(cells, Steps.of_complete(cells.data), True, False)
        if len(rows := np.flatnonzero(~is_complete)):
            for some, steps, overlaps in Steps.of_incomplete(values.data.take(rows)):
                yield rows[some], cls(values.take(rows[some]), steps, False, overlaps)

    def departures(self, rows: Array, member: Member) -> Departures:
        """The departures of these rows from their fits."""
        found, values = taken(self._piles, rows), self._values.take(rows)
        if len(some := np.flatnonzero(found.kind >= 0)):
            usual = some[is_expected(taken(found, some), values.take(some), member.take(some))]
            filled(found, [(usual, Departures.none(len(usual)))])
        ends = self._suspects(member.log_origin).take(rows)
        is_open = (found.kind < 0)[:, None]
        ends = Ends(is_open & ends.low, is_open & ends.high)
        found = found.otherwise(outliers(values, ends, member, self._is_complete))
        # Where intervals overlap, the estimate of the CDF has steps that are not in the data.
        if not self._overlaps:
            modes = taken(self._modes(member.log_origin), rows)
            # The count k stands for (k − 1, k], so a dip between counts lies half a step higher.
            modes.value[:] += member.family.distribution.discrete / 2
            found = found.otherwise(modes)
        kind = tails(self._quantiles.take(rows), member, self._is_complete)
        return found._replace(kind=np.where(found.kind < 0, kind, found.kind))
