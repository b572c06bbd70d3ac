"""Says why samples were not tested, and what to do about it."""

from collections.abc import Callable, Collection

import numpy as np

from .._checks import first_few
from .._types import Array
from .outcome import Outcome, Status
from .request import Request

_BLINDED_BY_LONG_TAILS = {"ks", "cvm", "ad"}
# Past this `ad` has clearly less power than `hazard`, as `validation/long_tails.py` shows.
_MOST_NOISE = 2.5


def status_notes(
    request: Request,
    outcome: Outcome,
    describe: Callable[[int], str],
    quiet: Collection[Status] = (),
) -> list[str]:
    """One line per cause."""

    def where(samples: Array) -> str:
        return first_few((describe(int(sample)) for sample in samples), len(samples))

    notes, name = [], request.family.name
    for cause, advice in _advice(request).items() if outcome.status.any() else ():
        samples = np.flatnonzero((outcome.status == cause).any(axis=1))
        if len(samples) and cause not in quiet:
            if cause in (Status.ties, Status.no_fit):
                details = list(dict.fromkeys(filter(None, outcome.detail[samples])))
                advice = ". ".join([advice, *details[:3]])
            notes.append(f"{cause.name} ({name}) in {where(samples)}: {advice}.")

    names = [test.name for test in outcome.tests]
    blinded = [name in _BLINDED_BY_LONG_TAILS for name in names]
    passed = outcome.noise_ratio > _MOST_NOISE
    passed &= (outcome.pvalue[:, blinded] > request.alpha).any(axis=1)
    if passed.any() and "hazard" not in names:
        notes.append(
            f"Little power ({name}) in {where(np.flatnonzero(passed))}: a few units ran far longer "
            f"than the rest, and their noise swamps {names[blinded.index(True)]}, so a large "
            f"p-value says little. Use {request.keyword}='hazard'."
        )
    return notes


def _advice(request: Request) -> dict[Status, str]:
    return {
        Status.ties: f"so many values are tied that the p-value is too small; {_ties(request)}",
        Status.too_few: _too_few(request),
        Status.constant: "all values are equal, so there is no shape to test",
        Status.out_of_support: _support(request),
        Status.not_finite: "some values are infinite; set them to NaN to have them dropped",
        Status.no_fit: "no finite estimate was found, as happens with no failure or too few",
    }


def _ties(request: Request) -> str:
    given = request.given
    if given.has("resolution"):
        return (
            f"they lie on a coarser step than resolution={request.resolution:g}. Pass that step: "
            "after a change of unit it is the old step in the new unit, such as 0.514444 for "
            "whole knots in m/s, or 30.4375 for months in days. If the steps are uneven, give "
            "each row's bounds with upper="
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
    low, high = family.support
    if not family.discrete:
        advice = f"values must lie strictly between {low:g} and {high:g}"
        if not request.given.has("resolution", "upper", "rank"):
            advice += "; if rounding put some on the edge, pass resolution="
        elif request.rounding == "up":
            advice += "; a value rounded up to the edge would lie beyond it"
        return advice
    if not family.parameters:
        return "some values are impossible under this distribution"
    advice = f"values must be whole numbers from {low - request.shift:g}"
    if low - request.shift == 1:
        advice += "; for counts that begin at 0, pass options={'start': 0}"
    return advice
