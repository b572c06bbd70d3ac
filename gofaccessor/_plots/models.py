"""Runs the engine for a plot: one test for the titles, and the simulation behind a band."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple, Self

import numpy as np

from .._catalogue import HAZARD
from .._engine import Column, Outcome, View
from .._engine.for_plots import Levels, band_half_widths, run_with_views
from .._engine.route import MOST_UNITS_TO_SIMULATE, plot_takes_hazard, simulates_unasked, slowness
from .._request import DEFAULT_N_SIM, Request
from .._results.variables import variables
from .._results.wording import estimates_in_unit
from .._runtime import Workers
from .._types import Array
from .style import Style

_VALUES_PER_SIMULATION = 2e7
#: A smaller sample than this takes hardly less time to refit.
_LEAST_UNITS_CHARGED = 200


class FittedModel(NamedTuple):
    """One distribution, fitted to every sample and tested."""

    request: Request
    outcome: Outcome
    #: A view of each sample that has a fit, by the sample's number.
    views: dict[int, View]
    #: For each of those samples, the levels of the first factor, if there is one.
    levels: dict[int, Levels]
    #: The half-widths of the test's band, on the scale of `stabilize`, or NaN where there is none.
    half_widths: Array

    @classmethod
    def untested(cls, request: Request, views: Sequence[View]) -> Self:
        """A model of these samples that has no test, and so no band."""
        outcome, no_band = Outcome.blank(request, len(views)), np.full(len(views), np.nan)
        return cls(request, outcome, dict(enumerate(views)), {}, no_band)

    def pvalue(self, sample: int) -> float:
        return self.outcome.results.judgement.verdict.pvalue[sample, 0]

    def estimates(self, sample: int, step: float) -> tuple[dict[str, float], str]:
        row = {name: v[sample] for name, v in variables(self.request, self.outcome).items()}
        return estimates_in_unit(self.request.distribution, row, step)


def fit_and_test(
    request: Request, columns: Sequence[Column], style: Style, workers: Workers
) -> FittedModel:
    units, family = sum(map(_units, columns)), request.family
    takes_hazard = not style.test_is_named and plot_takes_hazard(request, units, style.kind)
    request = replace(request, tests=(HAZARD if takes_hazard else request.tests[0],))
    # A user who gives `n_sim` has chosen how long to wait.
    may_spare, may_switch = slowness(family) > 1 and request.n_sim == DEFAULT_N_SIM, False
    if may_spare and simulates_unasked(request):
        request = _affordable(request, units)
        is_open = not style.test_is_named and not request.tests[0].own_rule
        may_switch = is_open and plot_takes_hazard(request, np.inf, style.kind)
    tested, outcome, views, levels = run_with_views(request, columns, workers, may_switch)
    n, has_one_curve = outcome.sizes.n, not (style.together or style.is_overlay)
    half_widths, is_wanted = np.full(len(n), np.nan), style.band == "test" and style.shows_cdf
    # A family that prefers `hazard`, or was switched to it, is too slow to refit in each replicate.
    is_quick = n.max() * slowness(family) <= MOST_UNITS_TO_SIMULATE
    is_quick &= not family.traits.prefers_hazard and tested is request
    if is_wanted and has_one_curve and is_quick and request.can_be_unit_by_unit:
        quicker = _affordable(request, n.sum())
        half_widths = band_half_widths(quicker, outcome.fits.fit, columns, workers, may_spare)
    return FittedModel(tested, outcome, views, levels, half_widths)


def _units(column: Column) -> float:
    weights = column.companions.get("weights")
    return len(column.values) if weights is None else np.nansum(weights)


def _affordable(request: Request, units: float) -> Request:
    """The request with no more replicates than take a few seconds, or than its level needs."""
    most = _VALUES_PER_SIMULATION / slowness(request.family) / max(units, _LEAST_UNITS_CHARGED)
    return replace(request, n_sim=int(min(request.n_sim, max(most, 20 / request.alpha))))
