"""Limits that allow for the choice among several families."""

import numpy as np

from ..._families import Ending
from ..._request import Request
from ..._types import Array
from ..outcome import Fits, Limits, Outcome
from ..status import Flags, Status

# A family is plausible if its AIC is within this of the lowest.
_PLAUSIBLE_AIC = 4
# The AIC of a fit by spacings is rough.
_PLAUSIBLE_BY_SPACINGS = 10
_NO_FAMILY = "no family has a fit, so there is nothing to combine"


def combined(request: Request, families: list[Outcome]) -> Outcome:
    """The span of the plausible families' limits, with estimates weighted by exp(−ΔAIC/2)."""
    is_plausible = plausible_families(families)[..., None]
    return spanning(
        request, families, is_plausible, np.exp(-behind_by_aic(families) / 2)[..., None]
    )


def spanning(
    request: Request, families: list[Outcome], is_included: Array, weights: Array
) -> Outcome:
    """The outermost limits of some families, their worst status and their median estimate.

    `is_included` and the median's `weights` run over (family, sample, quantity).
    """
    estimates, lower, upper = np.array([each.results[:3] for each in families]).swapaxes(0, 1)
    weights = np.where(is_included, weights, 0) + np.zeros(estimates.shape)
    numbers = [
        _weighted_median(estimates, weights),
        np.min(lower, axis=0, where=is_included, initial=np.inf),
        np.max(upper, axis=0, where=is_included, initial=-np.inf),
    ]

    flags = _worst([each.results.flags for each in families], is_included)
    flags = flags.adding(is_included.sum(axis=0) == 0, Status.no_fit, _NO_FAMILY)
    numbers = [np.where(flags.status == Status.no_fit, np.nan, each) for each in numbers]
    sizes, in_doubt = families[0].sizes, np.zeros(flags.status.shape, bool)
    return Outcome(
        sizes, Fits.blank(request, len(sizes.n)), Limits._make([*numbers, flags, in_doubt])
    )


def behind_by_aic(families: list[Outcome]) -> Array:
    """Over (family, sample), how far each AIC is above the sample's lowest."""
    aic = np.array([_aic(each.fits) for each in families])
    return aic - np.fmin.reduce(aic)


def plausible_families(families: list[Outcome]) -> Array:
    """Over (family, sample), whether the AIC is near the sample's lowest."""
    by_spacings = np.array([each.fits.fit.ending == Ending.spacings for each in families])
    return plausible(behind_by_aic(families), by_spacings)


def _aic(fits: Fits) -> Array:
    """The AIC. With no failure there is only a limit, towards which the likelihood rises to 1."""
    is_one_sided = (fits.fit.ending == Ending.limit) & ~fits.fit.succeeded
    return np.where(is_one_sided, 2 * fits.n_parameters, fits.aic)


def plausible(aic: Array, by_spacings: Array | bool = False) -> Array:
    """Which AICs, by (family, sample), are near their sample's lowest. NaN takes no part."""
    return aic - np.fmin.reduce(aic) <= np.where(
        by_spacings, _PLAUSIBLE_BY_SPACINGS, _PLAUSIBLE_AIC
    )


def _weighted_median(values: Array, weights: Array) -> Array:
    order = np.argsort(values, axis=0)
    so_far = np.take_along_axis(weights, order, axis=0).cumsum(axis=0)
    middle = (so_far >= so_far[-1] / 2).argmax(axis=0)[None]
    return np.take_along_axis(values, np.take_along_axis(order, middle, axis=0), axis=0)[0]


def _worst(flags: list[Flags], is_plausible: Array) -> Flags:
    """The worst flags among the plausible families. No value is worse than an unreliable one."""
    statuses = np.array([each.status for each in flags]) * is_plausible
    details = np.where(is_plausible, np.array([each.detail for each in flags]), "")
    worst = np.where(statuses == Status.no_fit, len(Status), statuses).argmax(axis=0)[None]
    return Flags(*(np.take_along_axis(each, worst, axis=0)[0] for each in (statuses, details)))
