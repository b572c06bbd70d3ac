"""A part's estimates: which families are combined, and which answer leads."""

from dataclasses import replace
from enum import IntEnum
from typing import NamedTuple

import numpy as np
import pandas as pd

from .._engine import Finding, Outcome, Status
from .._engine.estimate.combined import behind_by_aic, plausible, plausible_families, spanning
from .._engine.estimate.far_out import doubtful_tails
from .._engine.outcome import Limits
from .._engine.records import filled, map_arrays, side_by_side
from .._families.no_family import EMPIRICAL
from .._pipeline import Call
from .._pipeline.arguments import DEFAULTS
from .._pipeline.call import Candidate
from .._pipeline.steps import findings_of
from .._request import Request
from .._request.quantities import kinds_asked_for
from .._results.frames import sample_rows
from .._results.ratios import NUMBERS
from .._runtime import Workers
from .._types import Array
from .defaults import HEAVY_TAILED, are_lifetimes
from .part import Part
from .verdicts import Verdicts

# A default family is left out if it puts more than this share of a positive sample below zero.
_MOST_BELOW_ZERO = 0.01
_UNROUNDED = {"resolution": None, "rounding": "nearest"}


class Doubt(IntEnum):
    """Why the families' estimate is in doubt, so that the data's own leads if there is one."""

    none = 0
    no_family_fits = 1
    second_round = 2
    excluded = 3
    too_far_out = 4


class Choices(NamedTuple):
    """These run over (sample, quantity), and the last then over the families of the part."""

    doubt: Array
    #: The upper limit without the heavy-tailed family, where that alone leaves a mean unbounded.
    upper_of_others: Array
    is_combined: Array


class Estimates(NamedTuple):
    findings: list[Finding]
    #: The rows of `estimate` and `leads`. Their index has the samples' numbers.
    rows: pd.DataFrame
    choices: Choices


def requests_for(call: Call, compared: list[Request]) -> tuple[list[Request], Request | None]:
    """The requests of `estimate` for the families and their combination, and for the data alone.

    The data alone are asked only for the quantities that they can give.
    """
    given, wanted, call = compared[0].given, call.wanted, replace(call, purpose="estimate")
    families = [
        each for each, r in zip(call.candidates, compared, strict=True) if r.family.estimated
    ]
    combined = replace(call, candidates=families, wanted=wanted | {"combine": True})
    requests, kinds = combined.requests() if families else [], kinds_asked_for(wanted)
    others = [
        kind
        for kind in kinds
        if not kind.needs_no_family or (kind.is_an_average and given.has("clusters"))
    ]
    if not given.has_own_limits or wanted["survived"] is not None or len(others) == len(kinds):
        return requests, None
    wanted = wanted | {
        name: DEFAULTS.get(name) for k in others for name in (k.argument, *k.qualifiers)
    }
    # The families say whether the values are counts.
    own = replace(call, candidates=[*families[:1], Candidate(EMPIRICAL, None)], wanted=wanted)
    return requests, own.requests()[-1]


@np.errstate(all="ignore")
def estimate_part(part: Part, verdicts: Verdicts) -> Estimates:
    requests, of_the_data = requests_for(part.call, part.requests)
    own = [_from_the_data(part, of_the_data)] if of_the_data else []
    if not requests:
        shape = len(part.samples), len(of_the_data.names) if of_the_data else 0
        choices = Choices(
            np.zeros(shape, int),
            np.full(shape, np.nan),
            np.zeros((*shape, len(part.findings)), bool),
        )
        return Estimates(own, _rows(part, own, [np.ones(shape, bool)] * len(own)), choices)

    places = np.flatnonzero([bool(request.family.estimated) for request in part.requests])
    is_best = verdicts.best[:, None] == np.arange(len(part.findings))
    # A second round has many families, some of them slow, so only the likely ones are estimated.
    is_wanted = verdicts.fits | verdicts.is_plausible | is_best | ~part.is_second_round.any()
    is_wanted, is_best, fits = (each.T[places] for each in (is_wanted, is_best, verdicts.fits))
    families = [_estimated(part, *each) for each in zip(requests, is_wanted, strict=False)]
    combined, is_combined, upper_of_others = _combine(part, requests[-1], families, is_best, fits)

    of_data = _as_for(combined, own[0]) if own else None
    doubt = _doubts(part, verdicts, combined, of_data)
    own_leads = (doubt != Doubt.none) | np.isnan(combined.outcome.results.estimate)
    own_leads &= _has_estimate(part, combined, of_data) if of_data else False
    if of_data:  # A bound from the data is better than none, or than one on an unsupported family.
        lacks_limits = np.isnan(combined.outcome.results.lower) & part.census.is_one_sided[:, None]
        own_leads |= (lacks_limits | _is_unsupported(part)[:, None]) & ~np.isnan(of_data.lower)

    findings = [*families, combined]
    leads = [*(np.zeros_like(own_leads) for _ in families), ~own_leads]
    is_kept = [*is_wanted, np.ones(len(doubt), bool)]
    if own:
        # As in `estimate`, it comes before the combination if it has all the quantities. With a
        # mean or clusters it comes after, since programs rely on the places of the other rows.
        request = own[0].request
        is_last = request.given.has("clusters") or any(q.is_an_average for q in request.quantities)
        place = len(families) + (is_last or request.names != combined.request.names)
        findings.insert(place, own[0])
        leads.insert(place, own_leads[:, _places(own[0], combined)])
        is_kept.insert(place, is_kept[-1])
    widths = [len(finding.request.names) for finding in findings]
    rows = _rows(part, findings, leads)[np.transpose(is_kept).repeat(widths, axis=1).ravel()]
    by_family = np.zeros((*doubt.shape, len(part.findings)), bool)
    by_family[..., places] = np.moveaxis(is_combined, 0, -1)
    return Estimates(findings, rows, Choices(doubt, upper_of_others, by_family))


def _from_the_data(part: Part, request: Request) -> Finding:
    """The data's own estimates. Rounding that the user did not state only widens their limits.

    A rounded quantile is otherwise the upper edge of its cell, which is no value of the data.
    """
    (found,) = findings_of([request], part.data)
    if part.assumes_rounding:
        call = replace(part.call, settings=part.call.settings | _UNROUNDED)
        (plain,) = findings_of([requests_for(call, part.requests)[1] or request], part.data)
        is_quantile = np.array([q.is_a_value and not q.is_an_average for q in request.quantities])
        rounded, recorded = found.outcome.results, plain.outcome.results.estimate
        is_within = is_quantile & (rounded.lower <= recorded) & (recorded <= rounded.estimate)
        rounded.estimate[is_within] = recorded[is_within]
    return found


def _estimated(part: Part, request: Request, is_wanted: Array) -> Finding:
    """The family's estimates for the samples that are wanted. The others get no status."""
    if is_wanted.all():
        return findings_of([request], part.data)[0]
    outcome = Outcome.blank(request, len(is_wanted))._replace(sizes=part.findings[0].outcome.sizes)
    outcome.results.flags.status[:] = Status.ok
    if len(rows := np.flatnonzero(is_wanted)):
        filled(outcome, [(rows, findings_of([request], part.data.take(rows))[0].outcome)])
    return Finding(request, outcome)


def _combine(
    part: Part, request: Request, families: list[Finding], is_best: Array, fits: Array
) -> tuple[Finding, Array, Array]:
    """The combined estimates, the families that they span, and `Choices.upper_of_others`.

    The masks run over (family, sample), and then over the quantities.
    """
    outcomes = [finding.outcome for finding in families]
    behind = behind_by_aic(outcomes)
    # Where no family could be judged, the one with the lowest AIC stands in for the best.
    lowest = np.nan_to_num(behind, nan=np.inf).argmin(axis=0) == np.arange(len(families))[:, None]
    is_best = np.where(is_best.any(axis=0), is_best, lowest & ~np.isnan(behind))[..., None]
    is_likely = (fits | plausible_families(outcomes))[..., None]

    is_average = np.array([quantity.is_an_average for quantity in request.quantities])
    is_heavy = np.isin([each.request.family.name for each in families], HEAVY_TAILED)
    is_too_heavy = (is_heavy & bool(part.defaults))[:, None, None] & is_average
    is_too_low = np.array([_reaches_below_zero(part, finding) for finding in families])[..., None]
    is_combined = is_best | (is_likely & ~is_too_heavy & ~is_too_low)
    combined = spanning(request, outcomes, is_combined, weights=is_best * 1.0)

    # The best family may be so far ahead that no other is likely. The next ones then speak.
    others = np.where(is_too_heavy | is_too_low, np.nan, behind[..., None])
    upper = np.array([outcome.results.upper for outcome in outcomes])
    upper = np.max(
        upper, axis=0, where=plausible(others) | (is_combined & ~is_too_heavy), initial=-np.inf
    )
    is_unbounded = (is_best & is_too_heavy).any(axis=0) & ~np.isfinite(combined.results.upper)
    upper_of_others = np.where(is_unbounded & np.isfinite(upper), upper, np.nan)
    return Finding(request, combined), is_combined, upper_of_others


def _reaches_below_zero(part: Part, finding: Finding) -> Array:
    """Whether a family that the report chose for positive values puts many of them below zero."""
    distribution, fit = finding.request.distribution, finding.outcome.fits.fit
    if not are_lifetimes(part.defaults) or distribution.bottom >= 0:
        return np.zeros(len(fit.loc), bool)
    log_share = distribution.tails_at(np.zeros((len(fit.loc), 1)), fit).log_cdf[:, 0]
    return np.exp(log_share) > _MOST_BELOW_ZERO


def _places(own: Finding, combined: Finding) -> list[int]:
    return [combined.request.names.index(name) for name in own.request.names]


def _as_for(combined: Finding, own: Finding) -> Limits:
    """The data's own results with a column for each quantity, which is NaN where they lack it."""
    blank = side_by_side([Limits.blank(len(own.outcome.sizes.n))] * len(combined.request.names))

    def put(whole: Array, some: Array) -> Array:
        whole[:, _places(own, combined)] = some
        return whole

    return map_arrays(put, blank, own.outcome.results)


def _has_estimate(part: Part, combined: Finding, own: Limits) -> Array:
    """Whether the data have an estimate, which a quantile among the non-detects does not."""
    is_a_value = np.array([quantity.is_a_value for quantity in combined.request.quantities])
    lowest_limit = np.where(part.census.below > 0, part.census.least, -np.inf)[:, None]
    return ~np.isnan(own.estimate) & ~(is_a_value & (own.estimate <= lowest_limit))


def _doubts(part: Part, verdicts: Verdicts, combined: Finding, own: Limits | None) -> Array:
    request, estimate = combined.request, combined.outcome.results.estimate
    has_no_fit = np.isin(verdicts.verdict, ["none fits", "cannot tell"])
    # With no failure there is nothing to test, and a family that was named is taken on trust.
    has_no_fit &= ~(part.census.is_one_sided & (not part.defaults))
    is_second = verdicts.is_second_round

    is_excluded = np.zeros(estimate.shape, bool)
    if own and not request.given.has("entry", "cutoff"):  # With those it is of another quantity.
        is_excluded = own.flags.is_ok & ((estimate < own.lower) | (estimate > own.upper))
        # Limits of no width are a rounded value's, and would exclude every other.
        is_excluded &= (own.lower < own.upper) | request.distribution.discrete

    with Workers.from_options() as workers:
        chosen = np.where(has_no_fit | is_second, -1, verdicts.best)
        low, high = doubtful_tails(part.findings, chosen, part.data.columns, workers)
    is_far_out = []
    for quantity, values in zip(request.quantities, estimate.T, strict=True):
        is_in_tail = np.any([(x < low) | (x > high) for x in quantity.places(values)], axis=0)
        is_far_out += [is_in_tail | (quantity.is_an_average & ~np.isnan(np.fmin(low, high)))]

    doubts = {
        Doubt.no_family_fits: has_no_fit[:, None],
        Doubt.second_round: is_second[:, None],
        Doubt.excluded: is_excluded,
        Doubt.too_far_out: np.transpose(is_far_out),
    }
    return np.select(list(doubts.values()), list(doubts), Doubt.none)


def leading_rows(rows: pd.DataFrame) -> pd.DataFrame:
    """The rows that lead, with each sample's in the order of the quantities."""
    quantity, leads = pd.factorize(rows["quantity"])[0], rows["leads"].to_numpy()
    return rows[leads].iloc[np.lexsort((quantity[leads], rows.index[leads]))]


def quotable(rows: pd.DataFrame, part: Part) -> pd.DataFrame:
    """A part's rows, without the limits of a family that nothing but its own form supports."""
    is_blank = rows.index.isin(part.samples[_is_unsupported(part)]) & (rows["dist"] != EMPIRICAL)
    blanks = {name: rows[name].mask(is_blank) for name in NUMBERS}
    return rows.assign(**blanks, status=rows["status"].mask(is_blank, "no_fit"))


def _is_unsupported(part: Part) -> Array:
    """Which samples have no failure, and so are no ground for a family that the report chose."""
    return part.census.is_one_sided & bool(part.defaults)


def _rows(part: Part, findings: list[Finding], leads: list[Array]) -> pd.DataFrame:
    if not findings:
        return pd.DataFrame()
    rows = sample_rows(findings).assign(leads=np.hstack(leads).ravel())
    return rows.set_axis(part.samples[rows.index])
