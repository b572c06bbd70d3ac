"""The local canonical parameter φ(θ), through which r* allows for how the data could have varied.

φ is a weighted sum of the units' log-likelihoods. As a rule a unit's weights are its own scores at
the maximum (Skovgaard 1996, Severini 1999), which needs no model of the censoring. That fails if
one unit is decisive: the failure that stops a test, a unit of high leverage, or the value next to
an abrupt end. There the units contribute V·∂ℓ/∂x instead, where V = ∂x/∂θ at a fixed value of the
CDF (Fraser, Reid and Wu 1999).
"""

from collections.abc import Callable

import numpy as np

from .._data import Form, Intervals, is_stopped_at_failures
from .._families import Distribution, Fit
from .._types import Array

#: Takes data, and gives each unit's log-likelihood at the maximum and its gradient there.
UnitTerms = Callable[[Intervals], tuple[Array, Array]]

# A unit with more leverage than this has a score that is too near 0 to stand for its variance.
_MOST_LEVERAGE = 0.3
# Where the chance grows from an end as a lower power, the information is infinite (Smith 1985).
_LEAST_POWER = 2
# A bound is moved so far that the log-odds of its CDF change by this.
_NUDGE = 1e-4


def varies_with_the_fit(distribution: Distribution, data: Intervals, mle: Fit) -> Array:
    """Which columns contribute V·∂ℓ/∂x."""
    if distribution.discrete:
        return np.zeros(data.lower.shape, bool)
    is_influential = (data.leverage() > _MOST_LEVERAGE) & ~np.logical_or(
        *data.open_ends(distribution.bottom, False)
    )
    is_by_an_end = _ends_abruptly(distribution, data, mle)[:, None] & data.is_exact()
    is_stopped = is_stopped_at_failures(data, distribution.bottom)
    return (is_stopped | is_influential | is_by_an_end) & (data.units > 0)


def _ends_abruptly(distribution: Distribution, data: Intervals, fit: Fit) -> Array:
    """Whether exact values reach an estimated end, near which the chance grows as a low power."""
    is_abrupt, chances = np.zeros(len(fit.loc), bool), np.array([[1e-4, 1e-5]])
    if not distribution.moving_support:
        return is_abrupt
    sides = (-np.log1p(-chances), -data.lower), (-np.log(chances), data.upper)
    for side, (hazard, outwards) in enumerate(sides):
        end = distribution.ends(fit)[side]
        far, near = np.abs(distribution.quantile(hazard, fit).T - end)
        outermost = np.where(data.units > 0, outwards, -np.inf).argmax(axis=1)
        is_exact = data.is_exact()[np.arange(len(outermost)), outermost]
        # Before numpy 2, `isclose` fails on an array of tolerances beside an infinite value.
        known = distribution.support[side]
        is_near = np.abs(end - known) <= 1e-9 * fit.scale
        is_estimated = ~(is_near | np.isclose(end, known, 1e-12, 0))
        is_abrupt |= is_exact & is_estimated & (far > 10 ** (1 / _LEAST_POWER) * near)
    return is_abrupt


def nudged_copies(
    distribution: Distribution, data: Intervals, varies: Array, unit_terms: UnitTerms
) -> list[tuple[Intervals, Array]]:
    """Copies of the data with bounds moved a little, each with weights over (sample, θ, column).

    The weighted difference between a copy's terms and the data's own is V·∂ℓ/∂x at that bound.
    """
    (began, ended), is_exact, copies = data.window(distribution.bottom), data.is_exact(), []
    lower_varies = varies & (is_exact | (data.lower > began))
    upper_varies = varies & ~is_exact & (data.upper < ended)
    # Bounds move outwards, so that a narrow interval cannot close.
    for side, moves, nudge in (("lower", lower_varies, -_NUDGE), ("upper", upper_varies, _NUDGE)):
        if not moves.any():
            continue
        x, general = getattr(data, side), data._replace(form=Form.GENERAL)
        log_density, _ = unit_terms(general._replace(lower=x, upper=x))
        log_sf, gradient = unit_terms(general._replace(lower=x, upper=ended))
        cdf = -np.expm1(log_sf)
        step = np.where(moves, nudge * cdf * np.exp(log_sf - log_density), 0)
        weights = np.where(moves[:, None], gradient * (data.units / (nudge * cdf))[:, None], 0)
        lower = data.lower + step * (side == "lower")
        upper = data.upper + step * (is_exact | (side == "upper"))
        copies.append((data._replace(lower=lower, upper=upper), weights))
    return copies
