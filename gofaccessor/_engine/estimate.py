"""Estimates with confidence limits, in place of the stages that measure and judge."""

from collections.abc import Sequence

import numpy as np

from .._families import Ending
from .._fitting.limits import Doubt
from .._request import Request
from .._runtime import Workers
from .._types import Array
from .describe.field import Described
from .describe.parts import Exact, Part, recorded_part
from .describe.ragged import Column
from .fit import fit, reported_fit
from .measure import flag_ties
from .outcome import Outcome
from .route import crowding, doubts_about_clusters
from .run import describe
from .status import Status
from .target import Target

# Past this, one end of the interval for a Weibull's shape misses over 6.5% of the time, not 5%.
_MOST_CROWDING = 0.8
# Over √n, the share of tied pairs at which rounding to the nearest step starts to spoil the limits.
_MOST_TIES = 0.7
_CROWDED = (
    "with so many regressors for so few units the spread is underestimated, and the limits miss "
    "too often. Use fewer, or pass lots as clusters= in place of factors="
)
_IRREGULAR = (
    "the fit is at a limit of the family, at a kink or by spacings, so its limits are "
    "uncorrected and may miss too often. If a simpler family fits as well, quote that one's"
)
_DOUBTS = {
    Doubt.one_cluster: (
        "most of what is known of this quantity comes from one cluster, as when it has most of the "
        "failures or is alone at a level of a regressor. Gather more such clusters"
    ),
    Doubt.abrupt_end: (
        "the fit ends abruptly at an estimated bound, as with ξ below −0.5 or a threshold's shape "
        "below 2, and one limit can miss twice as often as it should. Give a known threshold in "
        "fixed=, use a family without one, or allow for it with a higher confidence"
    ),
    Doubt.rough_search: (
        "the likelihood is too irregular near a limit to place it surely, and one that is NaN was "
        "not found. A family with fewer parameters, or a lower confidence, may serve"
    ),
}
_FEW_FAILURES = "there are fewer failures than parameters. Give the shape in fixed=, if it is known"
_VAGUE_MODES = (
    "so few failures barely show the modes, and the limits miss too often. If one Weibull fits, "
    "quote that"
)
_RIVAL_MAXIMA = (
    "with clusters or so few failures, quite different modes fit nearly as well, and the limits "
    "of their parameters miss too often. Ask for quantile= or cdf=, on which they agree"
)
_NO_MEAN = "the fit has no mean, as both of its tails are too heavy; ask for quantile=0.5"
_UNTOLD = (
    "the sample cannot tell this quantity: a regressor is constant or follows from the others, or "
    "the sample has no unit at the level given in at="
)


@np.errstate(all="ignore")
def estimate(request: Request, columns: Sequence[Column], workers: Workers) -> Outcome:
    outcome = Outcome(sum(column.groups for column in columns), request)
    every = np.arange(len(request.quantities))

    def examine(described: Described | Exact, samples: Array) -> None:
        facts, rows = described.facts, np.flatnonzero(described.facts.is_testable)
        if not len(rows):
            return
        is_exact = isinstance(described, Exact)
        for part in (
            described.parts
            if isinstance(described, Exact)
            else [recorded_part(request, described, rows)]
        ):
            numbers = samples[part.rows]
            if is_exact and part.block.scheme.effective_n < request.family.min_n:
                outcome.flag(numbers, every, Status.too_few)
                continue
            fit(request, outcome, part, facts, numbers)
            outcome.flag(numbers[~part.block.fit.found], every, Status.no_fit)
            _fill(request, outcome, described, part, numbers)
        tied = facts.ties.exceed(lambda n: _MOST_TIES / np.sqrt(n))
        flag_ties(outcome, tied, facts.ties, samples, every)
        for doubtful, advice in doubts_about_clusters(facts):
            outcome.flag(samples[doubtful], every, Status.unreliable, advice)
        outcome.flag(samples[crowding(facts) > _MOST_CROWDING], every, Status.unreliable, _CROWDED)
        few = facts.failures < outcome.n_parameters[samples]
        outcome.flag(samples[few], every, Status.unreliable, _FEW_FAILURES)
        for_any, for_parameters = request.family.failures_for_limits
        outcome.flag(samples[facts.failures < for_any], every, Status.unreliable, _VAGUE_MODES)
        if request.quantities[0].kind == "parameter":
            is_vague = facts.failures < for_parameters
            is_vague |= request.given.has("clusters") and request.family.limit is not None
            outcome.flag(samples[is_vague], every, Status.unreliable, _RIVAL_MAXIMA)

    describe(request, outcome, columns, workers, examine)
    return outcome


def _fill(
    request: Request, outcome: Outcome, described: Described | Exact, part: Part, samples: Array
) -> None:
    assert request.estimation
    block, reported = part.block, reported_fit(part, described.facts)
    at = np.zeros((len(samples), 0))
    if isinstance(described, Described) and described.regressors:
        at = described.regressors.place(request.estimation.at, described.data.units)[part.rows]
    for index, (name, kind, point) in enumerate(request.quantities):
        which = index - len(request.quantities) if kind == "coefficient" else name  # they come last
        points = np.full(len(samples), point + request.shift * (kind == "cdf"))
        target = Target(request.family, kind, which, points, at, part.design)
        found = target.value(np.arange(len(samples)), reported)
        why = _NO_MEAN if kind == "mean" and not np.isnan(at).any() else _UNTOLD
        outcome.flag(samples[np.isnan(found)], index, Status.no_fit, why)
        if not len(rows := np.flatnonzero(~np.isnan(found))):
            continue
        (lower, upper), doubts = target.limits(
            block.intervals, block.likeliest, rows, request.estimation.confidence
        )
        # A correction can carry a limit past the estimate, at a low confidence above all.
        limits = np.array(
            [found[rows], np.minimum(lower, found[rows]), np.maximum(upper, found[rows])]
        )
        outcome.limits[:, samples[rows], index] = limits - request.shift * (
            kind in ("quantile", "mean")
        )
        irregular = block.fit.ending[rows] != Ending.likelihood
        outcome.flag(samples[rows[irregular]], index, Status.unreliable, _IRREGULAR)
        gravest = doubts.max(axis=0)
        for doubt, advice in _DOUBTS.items():
            outcome.flag(samples[rows[gravest == doubt]], index, Status.unreliable, advice)
