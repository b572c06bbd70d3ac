"""Notes on estimates that are sound as far as they go, but could still mislead."""

from collections.abc import Callable

import numpy as np

from .._engine import Finding
from .._engine.estimate import PLAIN_REJECTION
from .._runtime import first_few


def about_misfit(findings: list[Finding], name_sample: Callable[[int], str]) -> list[str]:
    """Name the samples that plainly reject every family that could be fitted to them."""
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
    remedy = "Add 'empirical' to the families, for quantiles and probabilities that rest on none"
    if not families[0].request.given.is_random_sample:
        remedy = (
            "Try other families. 'empirical' rests on none, but takes only independent units at "
            "one value of the regressors"
        )
    elif any(not request.has_family and not request.is_combined for request, _ in findings):
        remedy = "Prefer the rows for 'empirical', where the data reach that far"
    return [
        f"The data plainly reject {names} in {where}. The limits take a family as true, so they "
        f"may be far off, above all in a tail. {remedy}. The gap in compare measures the misfit."
    ]


def about_truncation(findings: list[Finding]) -> list[str]:
    """Say what "empirical" is conditional on."""
    families = [request for request, _ in findings if request.has_family]
    are_lives = all(each.distribution.bottom - each.shift >= 0 for each in families)
    for request, outcome in findings:
        limits = outcome.fits.conditional_on
        if are_lives and request.given.has("entry"):
            limits = limits[limits != 0]  # An entry of 0 marks a life that was watched in full.
        if not len(limits := limits[np.isfinite(limits)]):
            continue
        side, limit = "above", "least entry"
        if request.given.has("cutoff"):
            side, limit = "at or below", "greatest cutoff"
        ends = np.unique([limits.min(), limits.max()])
        span = " to ".join(
            np.format_float_positional(x, 6, fractional=False, trim="-") for x in ends
        )
        return [
            f"'empirical' describes only the values {side} the {limit} ({span}), since the data "
            "show no others. A family describes all the values, so the two are not comparable."
        ]
    return []
