"""Notes on estimates that are sound as far as they go, but could still mislead."""

from collections.abc import Callable

import numpy as np

from .._engine import Finding
from .._engine.estimate import PLAIN_REJECTION
from .._runtime import first_few
from .._types import Array


def about_misfit(findings: list[Finding], name_sample: Callable[[int], str]) -> list[str]:
    """A note on the samples that plainly reject every family that could be fitted to them."""
    families = [each for each in findings if each.request.estimation and each.request.has_family]
    if not families:
        return []
    fits = [outcome.fits for _, outcome in families]
    is_fitted = np.array([each.fit.succeeded for each in fits])
    is_rejected = np.array([each.pvalue * len(each.pvalue) < PLAIN_REJECTION for each in fits])
    samples = np.flatnonzero((is_rejected | ~is_fitted).all(axis=0) & is_rejected.any(axis=0))
    if not len(samples):
        return []

    names = ", ".join(request.label for request, _ in families)
    where = first_few((name_sample(int(sample)) for sample in samples), len(samples))
    remedy = "Add 'empirical' to the families, for estimates that rest on none"
    given, quantities = families[0].request.given, families[0].request.quantities
    if not given.has_own_limits or (
        given.has("clusters") and any(q.is_an_average for q in quantities)
    ):
        remedy = (
            "Try other families. 'empirical' rests on none, but takes no regressors, and takes "
            "clusters only for the quantiles and shares of complete data"
        )
    elif any(not request.has_family and not request.is_combined for request, _ in findings):
        remedy = "Prefer the rows for 'empirical', where the data reach that far"
    elif not all(q.needs_no_family and q.survived is None for q in quantities):
        remedy = (
            "Try other families. For quantiles and probabilities that rest on none, make a call of "
            "its own, such as estimate('empirical', quantile=0.5)"
        )
    return [
        f"The data plainly reject {names} in {where}. The limits take a family as true, so they "
        f"may be far off, above all in a tail. {remedy}. The gap in compare measures the misfit."
    ]


def about_rounding(findings: list[Finding], name_sample: Callable[[int], str]) -> list[str]:
    """A note on the samples whose results rest on the way that their failures were rounded."""
    results = [outcome.results for request, outcome in findings if request.estimation]
    in_doubt = np.any([each.direction_matters.any(axis=1) for each in results], axis=0)
    if not len(samples := np.flatnonzero(in_doubt)):
        return []
    where = first_few((name_sample(int(sample)) for sample in samples), len(samples))
    step = "" if findings[0].request.given.has("resolution") else " and the step as resolution="
    return [
        f"The results for {where} take the values as rounded to the nearest step, and would differ "
        "if they were not. If a failure recorded at 3 happened between 2 and 3, as when it is "
        f"found at an inspection or counted in its month of service, pass rounding='up'{step}. If "
        "it happened between 3 and 4, that is rounding='down'. If 3 means about 3, as on a "
        "gauge, the results stand, and rounding='nearest' says so."
    ]


def about_truncation(findings: list[Finding]) -> list[str]:
    """Notes that say which results are of all the values, and which of those that could be seen."""
    given, estimation = findings[0].request.given, findings[0].request.estimation
    if not (estimation and given.has("entry", "cutoff")):
        return []
    families = [each for each in findings if each.request.has_family]
    own = _limits_of([each for each in findings if not each.request.has_family])
    is_of_all = any(quantity.is_of_all_values for quantity in estimation.quantities)
    hiding = _limits_of(families if is_of_all else [])
    side, remedy = (
        "at or below the greatest cutoff",
        "ask 'empirical' alone for quantiles or shares",
    )
    if given.has("entry"):
        side, remedy = "above the least entry", "pass that as survived= too"
        remedy += ", in a call of families alone" * bool(len(own))
        hiding = hiding if estimation.survived is None else hiding[hiding > estimation.survived]
        if all(each.distribution.bottom >= each.shift for each, _ in families):
            own = own[own != 0]  # An entry of 0 marks a life that was watched in full.
    notes = []
    if len(hiding):
        notes.append(
            "A family's quantiles, shares and mean are those of all the values, the unseen ones "
            f"too. For only the values {side} ({_span(hiding)}), {remedy}."
        )
    if len(own):
        notes.append(
            f"'empirical' describes only the values {side} ({_span(own)}), since the data show no "
            "others. A family describes all the values, so the two are not comparable."
        )
    return notes


def _limits_of(findings: list[Finding]) -> Array:
    limits = np.concatenate([[], *(outcome.fits.conditional_on for _, outcome in findings)])
    return limits[np.isfinite(limits)]


def _span(limits: Array) -> str:
    ends = np.unique([limits.min(), limits.max()])
    return " to ".join(np.format_float_positional(x, 6, fractional=False, trim="-") for x in ends)
