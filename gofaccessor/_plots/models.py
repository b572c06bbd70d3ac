"""Runs the engine for a plot: one test for the titles, and the simulation behind a band."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .._catalogue import HAZARD
from .._engine import Column, Outcome, View
from .._engine.for_plots import band_half_widths, run_with_views
from .._engine.route import MOST_ROWS_TO_SIMULATE, plot_takes_hazard
from .._request import Request
from .._runtime import Workers
from .._types import Array
from .style import Style

_VALUES_PER_BAND = 2e7


class FittedModel(NamedTuple):
    """One distribution, fitted to every sample and tested."""

    request: Request
    outcome: Outcome
    #: A view of each sample that has a fit, by the sample's number.
    views: dict[int, View]
    #: The half-widths of the test's band, on the scale of `stabilize`, or NaN where there is none.
    half_widths: Array

    def pvalue(self, sample: int) -> float:
        return self.outcome.results.judgement.verdict.pvalue[sample, 0]


def fit_and_test(
    request: Request, columns: Sequence[Column], style: Style, workers: Workers
) -> FittedModel:
    rows = len(columns[0].values)
    takes_hazard = not style.test_is_named and plot_takes_hazard(request, rows, style.kind)
    request = replace(request, tests=(HAZARD if takes_hazard else request.tests[0],))
    outcome, views = run_with_views(request, columns, workers)
    n, has_one_curve = outcome.sizes.n, not (style.together or style.is_overlay)
    half_widths, is_wanted = np.full(len(n), np.nan), style.band == "test" and style.shows_cdf
    # A family that prefers `hazard` is too slow to refit in every replicate.
    is_quick = n.max() <= MOST_ROWS_TO_SIMULATE and not request.family.traits.prefers_hazard
    if is_wanted and has_one_curve and is_quick and request.can_be_unit_by_unit:
        affordable = max(_VALUES_PER_BAND / max(n.sum(), 1), 20 / request.alpha)
        quicker = replace(request, n_sim=int(min(request.n_sim, affordable)))
        half_widths = band_half_widths(quicker, outcome.fits.fit, columns, workers)
    return FittedModel(request, outcome, views, half_widths)
