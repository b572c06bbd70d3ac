"""Each sample's data and fit, for drawing, from the same run that tests it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from .._catalogue import HAZARD
from .._catalogue.general import BAND
from .._data import Intervals
from .._families import Ending, Family, Fit
from .._fitting.likelihood import at_mean_design
from .._request import Request
from .._runtime import Workers
from .._samples import Block
from .._samples.recorded import AsRecorded
from .._statistics.hazard import Residuals, residuals
from .._types import Array
from .describe.field import Described
from .describe.parts import Exact, Part, replicable_parts
from .describe.ragged import Column
from .outcome import Outcome
from .route import Route
from .run import describe, run
from .simulate import Batch, merged, simulate
from .status import Status
from .target import Target


class View(NamedTuple):
    """One fitted sample. Every array has one row, and values include `Request.shift`."""

    family: Family
    #: Columns with no units are padding, and the others are in no order.
    recorded: Intervals
    #: As results report it. For a complete normal sample that is not the likeliest.
    fit: Fit
    likeliest: Fit

    @property
    def data(self) -> Intervals:
        """With regressors, the residuals: each unit moved to the mean design, where `fit` holds."""
        return at_mean_design(self.family, self.recorded, self.fit.extra)

    def life_table(self) -> Residuals:
        """Observed and expected failures in bins of the fitted cumulative hazard."""
        lower = self.recorded.lower
        scheme = _Fitted(lower.shape[1], self.recorded, self.likeliest)
        return residuals(Block(self.family, scheme, lower))

    def cdf_limits(self, x: Array, confidence: float) -> tuple[Array, Array, bool]:
        """The lower and upper limits that `estimate` gives, and whether any is in doubt."""
        rows = np.arange(len(x))
        data = self.recorded.map(lambda row: np.broadcast_to(row, (len(x), *row.shape[1:])))
        target = Target(self.family, "cdf", "", x, np.zeros((len(x), 0)))
        found = target.value(rows, self.fit.take(0 * rows))
        (lower, upper), doubts = target.limits(
            data, self.likeliest.take(0 * rows), rows, confidence
        )
        failures = self.recorded.units[self.recorded.upper < np.inf].sum()
        parameters = len(self.family.estimated) + (
            0 if data.design is None else data.design.shape[1]
        )
        in_doubt = (
            np.any(doubts) or self.fit.ending[0] != Ending.likelihood or failures < parameters
        )
        return np.minimum(lower, found), np.maximum(upper, found), bool(in_doubt)


@dataclass(eq=False)
class _Fitted(AsRecorded):
    found: Fit

    def fit(self, block: Block) -> tuple[Fit, Array]:
        return self.found, block.x


def inspect(
    request: Request, columns: Sequence[Column], workers: Workers
) -> tuple[Outcome, dict[int, View]]:
    """Runs the request, and keeps a view of each sample that has a fit."""
    seen: dict[int, tuple[Intervals, Fit]] = {}

    def remember(samples: Array, part: Part) -> None:
        block = part.block
        for row in np.flatnonzero(block.fit.found)[:, None]:
            seen[int(samples[row[0]])] = block.intervals.take(row), block.likeliest.take(row)

    outcome, views = run(request, columns, workers, remember), {}
    is_unfitted = (outcome.status[:, 0] == Status.too_few) & ~outcome.fit.found
    if is_unfitted.any() and request.given.has("event") and request.tests != (HAZARD,):
        # A life test that stopped too early to be replicated can still be fitted as recorded.
        as_recorded = replace(request, tests=(HAZARD,), method="asymptotic")
        outcome.fit.put(
            is_unfitted, run(as_recorded, columns, workers, remember).fit.take(is_unfitted)
        )
    for sample, (data, likeliest) in seen.items():
        reported = outcome.fit.take(np.array([sample]))._replace(extra=likeliest.extra)
        views[sample] = View(request.family, data, reported, likeliest)
    return outcome, views


@np.errstate(all="ignore")
def band_half_widths(
    request: Request, fit: Fit, columns: Sequence[Column], workers: Workers
) -> Array:
    """By sample, on the scale of `stabilize`, for data that can be replicated.

    The band is the acceptance region of `spp`, with a refit in every replicate.
    """
    request = replace(request, tests=(BAND,), method="simulate", adaptive=False, is_study=True)
    outcome, batches = Outcome(len(fit.loc), request), list[Batch]()
    outcome.fit = fit

    def collect(described: Described | Exact, samples: Array) -> None:
        for rows, block, _ in (
            described.parts
            if isinstance(described, Exact)
            else replicable_parts(request, described, np.flatnonzero(fit.found[samples]))
        ):
            if block.scheme.effective_n >= max(request.family.min_n, BAND.min_n):
                batches.append(Batch(block.scheme, samples[rows]))

    describe(request, outcome, columns, workers, collect)
    outcome.pending[fit.found] = Route.REPLICATES
    simulate(request, outcome, merged(batches), workers)
    return outcome.critical_upper[:, 0]
