"""Each sample's data and fit, for drawing."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .._catalogue.general import BAND, HAZARD
from .._data.intervals import Intervals
from .._families.family import Family
from .._families.fit import Fit
from .._fitting.likelihood import at_mean_design
from .._samples.block import Kind
from .._samples.recorded import as_recorded
from .._statistics.hazard import Residuals, residuals
from .._types import Array
from .._workers import Workers
from .describe.parts import Part
from .describe.ragged import Column
from .errors import SampleError
from .request import Request
from .run import run


class View(NamedTuple):
    """One fitted sample. Every array has one row, and counts include `Request.shift`."""

    family: Family
    #: Columns with no units are padding, and the others are in no order.
    recorded: Intervals
    fit: Fit

    @property
    def data(self) -> Intervals:
        """With regressors, the residuals: each unit moved to the mean design, where `fit` holds."""
        return at_mean_design(self.family, self.recorded, self.fit.extra)

    def life_table(self) -> Residuals:
        """Observed and expected failures in bins of the fitted cumulative hazard."""
        with np.errstate(all="ignore"):
            return residuals(as_recorded(self.family, self.recorded))


def views(request: Request, columns: Sequence[Column], workers: Workers) -> dict[int, View]:
    """By sample, leaving out those with no fit."""
    found: dict[int, View] = {}

    def remember(samples: Array, part: Part) -> None:
        block = part.block
        for row in np.flatnonzero(block.fit.found)[:, None]:
            view = View(block.family, block.intervals.take(row), block.fit.take(row))
            found[int(samples[row[0]])] = view

    if request.given.has("rank"):
        quick = replace(request, tests=(BAND,), method="simulate", n_sim=1, adaptive=False)
    else:
        quick = replace(request, tests=(HAZARD,), method="auto")
    run(quick, columns, workers, remember)
    return found


def band_half_widths(request: Request, columns: Sequence[Column], workers: Workers) -> Array:
    """By sample, on the scale of `stabilize`. NaN where the data cannot be simulated.

    The band is the acceptance region of `spp`, with a refit in every replicate.
    """
    band = replace(request, tests=(BAND,), method="simulate", adaptive=False, is_study=True)
    try:
        if Kind.INTERVALS not in request.kinds:
            return run(band, columns, workers).critical_upper[:, 0]
    except SampleError:  # there are too many units to repeat
        pass
    return np.full(sum(column.groups for column in columns), np.nan)
