"""Runs the engine for a plot: one test for the titles, and the simulation behind a band."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .._catalogue import HAZARD
from .._engine.describe.ragged import Column
from .._engine.outcome import Outcome
from .._engine.views import View, band_half_widths, inspect
from .._request import Request
from .._runtime import Workers
from .._samples import Kind
from .._tables.lookup import find_tables
from .._types import Array
from .style import Style

#: Beyond this many rows, a simulation would take far longer than the drawing.
MOST_ROWS_TO_SIMULATE = 50_000
_VALUES_PER_BAND = 2e7


class Trial(NamedTuple):
    """One distribution, fitted to every sample and tested."""

    label: str
    request: Request
    outcome: Outcome
    #: By sample, leaving out those with no fit.
    views: dict[int, View]
    #: Those of the test's band, on the scale of `stabilize`. NaN where there is none.
    half_widths: Array


def try_out(
    label: str, request: Request, columns: Sequence[Column], style: Style, workers: Workers
) -> Trial:
    prefers_hazard = not style.test_is_named and _suits_hazard(request, columns, style)
    request = replace(request, tests=(HAZARD if prefers_hazard else request.tests[0],))
    outcome, views = inspect(request, columns, workers)
    half_widths = np.full(len(outcome.n), np.nan)
    is_wanted = (
        style.band == "test" and style.shows_cdf and not (style.together or style.is_overlay)
    )
    # A family that prefers `hazard` is too slow to refit in every replicate.
    is_quick = outcome.n.max() <= MOST_ROWS_TO_SIMULATE and not request.family.prefers_hazard
    if is_wanted and is_quick and Kind.INTERVALS not in request.kinds:
        affordable = max(_VALUES_PER_BAND / max(outcome.n.sum(), 1), 20 / request.alpha)
        quicker = replace(request, n_sim=int(min(request.n_sim, affordable)))
        half_widths = band_half_widths(quicker, outcome.fit, columns, workers)
    return Trial(label, request, outcome, views, half_widths)


def _suits_hazard(request: Request, columns: Sequence[Column], style: Style) -> bool:
    """It is the test of its own kind of plot, and it does not keep a large sample waiting."""
    if request.method != "auto" or request.given.has("rank"):
        return False
    if style.kind == "hazard":
        return True
    if len(columns[0].values) <= MOST_ROWS_TO_SIMULATE:
        return False
    test = request.tests[0]
    has_table = request.may_read_tables(test) and any(
        find_tables(request.family, test, request.tables)
    )
    return bool(request.given.names) or not has_table
