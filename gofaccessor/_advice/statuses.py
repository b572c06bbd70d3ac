"""Says why samples were not tested, and what to do about it."""

from collections.abc import Callable, Collection, Iterable, Iterator
from typing import NamedTuple

import numpy as np

from .._engine.outcome import Outcome
from .._engine.status import Status
from .._families import Ending
from .._request import Request
from .._runtime import first_few
from .._types import Array

_BLINDED_BY_LONG_TAILS = "ks", "cvm", "ad"
# Past this `ad` has clearly less power than `hazard`, as `validation/long_tails.py` shows.
_MOST_NOISE = 2.5
_MOST_DROPPED = 0.05
_MOST_DETAILS = 3


class Note(NamedTuple):
    cause: str
    family: str
    where: str
    advice: str


def as_lines(notes: Iterable[Note]) -> list[str]:
    """Each cause and its advice once, however many families it holds for."""
    same: dict[tuple[str, str], dict[str, list[str]]] = {}
    for cause, family, where, advice in notes:
        same.setdefault((cause, advice), {}).setdefault(where, []).append(family)
    lines = []
    for (cause, advice), places in same.items():
        listed = [f"({', '.join(families)}) in {where}" for where, families in places.items()]
        lines.append(f"{cause} {'; '.join(listed)}: {advice}.")
    return lines


def status_notes(
    request: Request,
    outcome: Outcome,
    describe: Callable[[int], str],
    quiet: Collection[Status] = (),
) -> list[Note]:
    notes = []
    for cause, where, advice in (*_statuses(request, outcome, quiet), *_doubts(request, outcome)):
        if len(samples := np.flatnonzero(where)):
            named = first_few((describe(int(sample)) for sample in samples), len(samples))
            notes.append(Note(cause, request.family.name, named, advice))
    return notes


def _statuses(
    request: Request, outcome: Outcome, quiet: Collection[Status]
) -> Iterator[tuple[str, Array, str]]:
    for status in map(Status, np.unique(outcome.status) if outcome.status.any() else ()):
        if status == Status.ok or status in quiet:
            continue
        where = outcome.status == status
        details = list(dict.fromkeys(filter(None, outcome.detail[where])))[:_MOST_DETAILS]
        if status != Status.no_fit:
            advice = [_ADVICE[status](request), *details]
            yield status.name, np.any(where, axis=1), ". ".join(filter(None, advice))
            continue
        endings = np.where(where.any(axis=1), outcome.fit.ending, -1)
        if details:
            yield status.name, (endings >= 0) & (endings <= Ending.spacings), "; ".join(details)
        for ending in map(Ending, np.unique(endings[endings > Ending.spacings])):
            yield status.name, endings == ending, _why_no_fit(request, ending)


def _doubts(request: Request, outcome: Outcome) -> Iterator[tuple[str, Array, str]]:
    """About p-values that stand."""
    if (dropped := np.any(outcome.dropped > _MOST_DROPPED, axis=1)).any():
        advice = (
            f"up to {outcome.dropped.max():.0%} of the replicates had no fit, and were left out. "
            "The p-value compares the sample with those that had one, and n_sim counts them"
        )
        yield "Replicates dropped", dropped, advice
    if (swamped := is_swamped(outcome)).any():
        blinded = np.isin(outcome.names, _BLINDED_BY_LONG_TAILS)
        passed = np.any(outcome.pvalue[:, blinded] > request.alpha, axis=1)
        yield "Little power", swamped & passed, about_swamping(request, outcome)


def is_swamped(outcome: Outcome) -> Array:
    is_blinded = (
        bool({*outcome.names} & {*_BLINDED_BY_LONG_TAILS}) and "hazard" not in outcome.names
    )
    return (outcome.noise_ratio > _MOST_NOISE) & is_blinded


def about_swamping(request: Request, outcome: Outcome) -> str:
    test = next(name for name in outcome.names if name in _BLINDED_BY_LONG_TAILS)
    return (
        f"a few units ran far longer than the rest, and their noise swamps {test}, so a large "
        f"p-value says little. Use {request.keyword}='hazard'"
    )


def _why_no_fit(request: Request, ending: Ending) -> str:
    given = request.given
    if ending == Ending.no_spread:
        if given.regressors:
            return "the regressors account for every value, which leaves no spread to estimate"
        return "one value would suit every unit's bounds, so the data show no spread to estimate"
    if ending == Ending.collapsed:
        return (
            "the likelihood rises without bound as the density closes in on one value. If values "
            "are tied, pass resolution= with the step that they were rounded to"
        )
    if ending == Ending.overflow:
        return (
            "the values are too large, or too far apart, to compute with; change their unit. "
            "Counts must have a sum above their least and below 2⁵³"
        )
    if given.has("entry"):
        advice = (
            "If entry is a threshold and only the excess over it should follow the family, pass "
            "fixed={'loc': threshold} in place of entry="
        )
    elif given.has("cutoff"):
        advice = (
            "The cutoffs may be too early to show where the values thin out, so that the data "
            "cannot tell the scale; wait for later records, or give the scale in fixed="
        )
    elif given.regressors:
        advice = "A regressor may separate the failures from the survivors"
    else:
        advice = "Try a family with fewer parameters, or give some in fixed="
    if ending == Ending.ran_off:
        return f"the likelihood has no maximum, as an estimate runs to zero or infinity. {advice}"
    return f"the search for a maximum of the likelihood did not settle. {advice}"


def _ties(request: Request) -> str:
    harm = "the estimates may be biased" if request.estimation else "the p-value is too small"
    return f"so many values are tied that {harm}; {_remedy_for_ties(request)}"


def _remedy_for_ties(request: Request) -> str:
    given = request.given
    if given.has("resolution"):
        return (
            f"they lie on a coarser step than resolution={request.resolution:g}. Pass that step: "
            "after a change of unit it is the old step in the new unit, such as 0.514444 for "
            "whole knots in m/s, or 30.4375 for months in days. Pass it even if a few values lie "
            "between its multiples. If the steps are uneven, give each row's bounds with upper="
        )
    if given.has("upper"):
        return "equal bounds mean an exact value, so give rounded ones the bounds of their step"
    if given.has("rank"):
        return "give the units as intervals with upper= and weights=, in place of rank="
    return (
        "pass resolution= with the step that the values were rounded to, and rounding='up' if "
        "they were found at the next inspection, or rounding='down' for completed periods"
    )


def _too_few(request: Request) -> str:
    if request.estimation:
        return "there must be more values than there are parameters to estimate"
    advice = "there are too few values to test; gof.list_tests() gives each min_n"
    least = max((test.min_failures for test in request.tests), default=0)
    if least:
        advice += (
            f". hazard needs {least} failures, and more distinct inspection times than there are "
            "parameters to estimate"
        )
        if request.family.name == "exponential":
            advice += f". {request.keyword}='weibull_lr' needs fewer failures"
    return advice


def _support(request: Request) -> str:
    family = request.family
    low, high = np.subtract(family.support, request.shift)
    if not family.discrete:
        advice = f"values must lie strictly between {low:g} and {high:g}"
        if not request.given.has("resolution", "upper", "rank"):
            advice += "; if rounding put some on the edge, pass resolution="
        elif request.rounding == "up":
            advice += "; a value rounded up to the edge would lie beyond it"
        return advice
    if not family.parameters:
        return "some values are impossible under this distribution"
    advice = "values must be whole numbers" + (f" from {low:g}" if low > -np.inf else "")
    advice += f" to {high:g}" if high < np.inf else ""
    if low == 1:
        remedy = "options={'start': 0}" if family.counts_from_one else "fixed={'loc': -1}"
        advice += f"; for counts that begin at 0, pass {remedy}"
    return advice


_ADVICE: dict[Status, Callable[[Request], str]] = {
    Status.ties: _ties,
    Status.unreliable: lambda _: "",
    Status.too_few: _too_few,
    Status.constant: lambda _: "all values are equal, so there is no shape to test",
    Status.out_of_support: _support,
    Status.not_finite: lambda _: "some values are infinite; set them to NaN to have them dropped",
}
