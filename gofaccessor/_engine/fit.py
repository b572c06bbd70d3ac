"""The second stage: fits the family to each block."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np

from .._data import Design
from .._families import IS_FAILURE, Ending, Fit
from .._request import Request
from .._samples import Block
from .._types import Array
from .describe import Description, Facts, lay_out
from .gaps import needs_own_gaps, own_gaps
from .outcome import BlockResult, BucketResult, Fits, Sizes
from .records import taken
from .route import Plan, Route
from .views import View

# An entry or a cutoff is worth a note if it shows less than this share of the fit.
_MOST_OF_THE_FIT = 0.8


class Fitted(NamedTuple):
    #: The samples' rows in their bucket, and their numbers within the call.
    rows: Array
    samples: Array
    block: Block
    fit: Fit
    design: Design | None
    facts: Facts
    routes: dict[int, Route]

    @property
    def reported(self) -> Fit:
        """The fit to report. If a sample turns out to be complete, its σ² divides by n − 1."""
        block, fitter = self.block, self.block.family.fitter
        if not (fitter.ddof and block.scheme.is_as_recorded and self.design is None):
            return self.fit
        data, fit = block.intervals, self.fit
        began, ended = data.window(block.distribution.bottom)
        is_exact = (data.lower == data.upper) & (began <= block.distribution.bottom)
        is_complete = (is_exact & (ended == np.inf)).all(axis=1)
        shrinkage = fitter.as_mle(fit, self.facts.n).scale / fit.scale
        return fit._replace(scale=fit.scale / np.where(is_complete, shrinkage, 1))

    @property
    def view(self) -> View:
        block = self.block
        return View(block.family, block.intervals, self.reported, block.mle, self.facts)


def fit(request: Request, description: Description, plans: Iterable[Plan]) -> Iterator[Fitted]:
    """The fitted blocks, one at a time, as `weights` can make them far larger than a bucket."""
    for plan in plans:
        for rows, block, design in lay_out(request, description, plan.rows, plan.unit_by_unit):
            samples, facts = description.bucket.samples[rows], description.facts
            facts = facts if len(rows) == len(facts.n) else taken(facts, rows)
            yield Fitted(rows, samples, block, block.fit_once()[0], design, facts, plan.routes)


def block_result(request: Request, fitted: Fitted, results: dict[int, Any]) -> BlockResult:
    """The estimates that a result reports, beside the results of a later stage."""
    fit, count = fitted.reported, len(fitted.samples)
    coefficients = np.empty((count, 0))
    if fitted.design is not None:
        # The covariates come after the factors' indicators, which have no reported coefficients.
        first = fitted.design.used.shape[1] - len(request.covariate_labels)
        coefficients = _coefficients(fitted.design, fit)[:, first:]
        fit = fit._replace(slopes=fit.slopes[:, :0])
    if np.count_nonzero(succeeded := fit.succeeded) < count:
        # A closed form fails only by overflowing.
        fit = fit.ended(np.where(succeeded | IS_FAILURE[fit.ending], fit.ending, Ending.overflow))
    fits = Fits.of(fit, coefficients, len(request.family.estimated) + fitted.facts.regressors)
    if request.purpose == "compare" or (request.estimation and request.estimation.combine):
        loglik = fitted.block.log_likelihood
        fits.loglik[:] = np.where(np.isfinite(loglik), loglik, np.nan)
    if request.purpose == "compare" and needs_own_gaps(request):
        fits.gap[:], fits.gap_upper[:] = own_gaps(request, fitted.block, fitted.reported)
    if request.estimation and request.given.has("entry", "cutoff"):
        began, ended = fitted.block.intervals.window(request.distribution.bottom)
        limit = began.min(axis=1) if request.given.has("entry") else ended.max(axis=1)
        is_hiding = fitted.view.share_seen() < _MOST_OF_THE_FIT
        fits.conditional_on[is_hiding] = limit[is_hiding] - request.shift
    return BlockResult(fitted.samples, fits, results)


def bucket_result(description: Description, blocks: list[BlockResult]) -> BucketResult:
    bucket, facts = description.bucket, description.facts
    sizes = Sizes(facts.n, bucket.n_missing, facts.n_censored, bucket.zeros)
    return BucketResult(bucket.samples, sizes, description.flags, blocks)


def _coefficients(design: Design, fit: Fit) -> Array:
    used, slopes = design.used, fit.slopes
    if slopes.shape[1] < used.shape[1]:  # The block has left out the redundant regressors.
        slopes = np.zeros((len(slopes), used.shape[1]))
        slopes[:, used[0]] = fit.slopes
    return np.where(fit.succeeded[:, None], design.coefficients(slopes), np.nan)
