"""The gap between each family's fit and the data's own CDF, for `compare`."""

from collections.abc import Sequence

import numpy as np

from .._data import Intervals
from .._empirical import Gaps, risk_tables
from .._empirical.gap import Curve
from .._families import Distribution, Fit
from .._families.from_scipy.frozen import FrozenOnCircle
from .._fitting import at_mean_design
from .._request import Request
from .._runtime import Workers
from .._samples import Block
from .._types import Array
from .describe import Bucket, Column, describe, lay_out, map_buckets
from .outcome import Finding


def needs_own_gaps(request: Request) -> bool:
    """Whether the data's CDF depends on the family, as that of residuals or of angles does."""
    return request.given.regressors or isinstance(request.distribution, FrozenOnCircle)


def own_gaps(request: Request, block: Block, fit: Fit) -> Array:
    gaps, fitted = np.full((2, len(fit.loc)), np.nan), np.flatnonzero(fit.succeeded)
    if request.options.identity_link:  # Its residuals are no shift of log x, so take the block's.
        data, fit = Intervals.exact(block.y), Fit.of(np.zeros(len(fit.loc)))
    else:
        data = at_mean_design(block.distribution, block.intervals, fit.slopes)
    for rows, table in risk_tables(data.take(fitted)) if len(fitted) else ():
        survival = _log_survival(block.distribution, fit.take(fitted[rows]), 0, table.backwards)
        gaps[:, fitted[rows]] = Gaps(table, _alpha(request)).to(survival)
    return gaps


@np.errstate(all="ignore")
def fill_gaps(findings: list[Finding], columns: Sequence[Column], workers: Workers) -> None:
    """Fill in the gaps of all the other families, which share one estimate of the data's CDF."""
    if not (findings := [each for each in findings if not needs_own_gaps(each.request)]):
        return
    first = findings[0].request
    plain = first.without_family()
    is_fitted = np.any([outcome.fits.fit.succeeded for _, outcome in findings], axis=0)

    def fill(bucket: Bucket) -> None:
        wanted = np.flatnonzero(is_fitted[bucket.samples] & (bucket.sizes > 0))
        for part in lay_out(plain, describe(plain, bucket), wanted, unit_by_unit=False):
            for rows, table in risk_tables(part.block.intervals):
                gaps, samples = Gaps(table, _alpha(first)), bucket.samples[part.rows[rows]]
                for request, (_, fits, _) in findings:
                    member = request.distribution, fits.fit.take(samples), request.shift
                    found = gaps.to(_log_survival(*member, table.backwards))
                    found[:, ~member[1].succeeded] = np.nan
                    fits.gap[samples], fits.gap_upper[samples] = found

    map_buckets(fill, plain, columns, workers)


def _alpha(request: Request) -> float | None:
    """The limit needs independent units, which neither residuals nor clusters are."""
    return request.alpha if request.given.is_random_sample else None


def _log_survival(distribution: Distribution, fit: Fit, shift: float, backwards: bool) -> Curve:
    if backwards:
        return lambda times: distribution.tails_at(shift - times, fit).log_cdf
    return lambda times: distribution.tails_at(times + shift, fit).log_sf
