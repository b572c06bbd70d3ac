"""The four stages again, but keeping each sample's data and fit so that they can be drawn."""

from collections.abc import Iterator, Sequence
from concurrent.futures import CancelledError
from dataclasses import replace
from functools import partial
from typing import NamedTuple, Self

import numpy as np

from .._catalogue import BAND, HAZARD
from .._data import Intervals
from .._families import Fit
from .._fitting import displaced
from .._quantities import Quantity
from .._request import Request
from .._request.places import Place
from .._runtime import Workers
from .._runtime.interrupts import stopping_after
from .._types import Array
from .describe import Bucket, Column, Description, describe, lay_out, map_buckets
from .estimate import find_quantity
from .estimate.zeros import find_with_zeros
from .fit import Fitted, fit
from .judge import judge
from .measure import Batch, Measured, Measurement, measure
from .outcome import Judgement, Limits, Outcome, collect
from .records import filled
from .route import Plan, Route, choose_routes
from .simulate import Job, merged, minutes_by_trial, plan_jobs, simulate
from .views import View

#: A plot does without a simulation that would take longer than this, on two cores.
_MOST_SECONDS = 5


class Levels(NamedTuple):
    """Which level of a factor each of a sample's failures has."""

    #: All the levels in the call, in order.
    labels: Array
    #: The failures' upper bounds at the mean design, sorted, and their places among the labels.
    ends: Array
    codes: Array

    def of_failures_at(self, x: Array) -> Array:
        """The code of the failure that is nearest to each x."""
        return self.codes[np.searchsorted((self.ends[1:] + self.ends[:-1]) / 2, x)]


class OneSample(NamedTuple):
    """A family's fit to a column that holds one sample, with no test."""

    request: Request
    description: Description
    fitted: Fitted

    @classmethod
    def of(cls, request: Request, column: Column) -> Self | None:
        """The fit, or None if the sample has none."""
        description = _described(request, column)
        fitted = next(fit(request, description, [Plan(description.usable_rows, False, {})]), None)
        return cls(request, description, fitted) if fitted and fitted.fit.succeeded[0] else None

    @property
    def share_of_zeros(self) -> float:
        zeros = self.description.bucket.zeros.item()
        return zeros / (zeros + self.description.facts.n.item())

    def view_at(self, place: Place) -> View:
        """The fit at these values of the regressors, with every unit moved there by the model."""
        view = self.fitted.view
        if view.recorded.design is None:
            return view
        distribution, shift = view.distribution, (view.fit.slopes * self._on_basis(place)).sum(1)
        data = view.data.map_values(lambda x: displaced(distribution, x, shift))
        moved = distribution.shifted(view.fit, shift)
        return view._replace(recorded=data, fit=moved, mle=moved)

    def level(self, column: Column, place: Place) -> tuple[View, View | None] | None:
        """One level's units with the model's fit there, and with their own fit if they have one.

        It is None if the sample has no unit at that level.
        """
        rows = np.all([column.companions[key] == value for key, value in place.items()], axis=0)
        others = {key: own[rows] for key, own in column.companions.items() if key not in place}
        column = Column.of_rows(column.values[rows], 1, int(rows.sum()), others)
        given = self.request.given
        given = given._replace(names=given.names - {"covariates", "factors"})
        request = replace(self.request, given=given, covariate_labels=())
        if not (description := _described(request, column)).facts.n.item():
            return None
        (part,) = lay_out(request, description, np.array([0]), unit_by_unit=False)
        alone = self.of(request, column)
        in_model = self.view_at(place)._replace(recorded=part.block.intervals)
        return in_model, alone.fitted.view if alone else None

    def units_with(self, covariate: str) -> tuple[Intervals, Array]:
        """The units as they were recorded, in flat arrays, and each one's value of a covariate."""
        data = self.description.intervals
        assert data is not None
        is_there = data.units[0] > 0
        values = self.description.bucket.companions[covariate][0, is_there]
        return data.map(lambda array: array[0, is_there]), values

    def values(self, quantity: Quantity, points: Array, places: Sequence[Place]) -> Array:
        """The quantity at several points or at several places, without any share of zeros."""
        view, spread = self._spread(quantity, points, places)
        return spread.under(view.fit) - self.request.shift * quantity.is_a_value

    def limits(self, quantity: Quantity, points: Array, place: Place, confidence: float) -> Limits:
        """What `estimate` gives for the quantity at each of these points."""
        view, spread = self._spread(quantity, points, [place])
        if not self.request.given.zeros_apart:
            return find_quantity(self.request, view, spread, confidence)
        zeros = self.description.bucket.zeros.repeat(len(points))
        return find_with_zeros(self.request, view, spread, confidence, zeros)

    def _spread(
        self, quantity: Quantity, points: Array, places: Sequence[Place]
    ) -> tuple[View, Quantity]:
        """Copies of the sample, and the quantity with a point and a place for each."""
        copies = np.zeros(max(len(points), len(places)), np.intp)
        view, at = self.fitted.view.take(copies), np.vstack([*map(self._on_basis, places)])
        at = np.broadcast_to(at, (len(copies), at.shape[1]))
        spread = quantity.measured_from(np.array([-self.request.shift]))
        spread = spread.for_block(view.recorded, self.fitted.design, at, None)
        shift = self.request.shift * quantity.point_is_a_value
        return view, replace(spread, point=points + np.full(len(copies), shift))

    def _on_basis(self, place: Place) -> Array:
        regressors, data = self.description.regressors, self.description.intervals
        return regressors.place(place, data.units) if regressors and data else np.zeros((1, 0))


def _described(request: Request, column: Column) -> Description:
    with Workers.from_options() as workers:
        (description,) = map_buckets(partial(describe, request), request, [column], workers)
    return description


@np.errstate(all="ignore")
def run_with_views(
    request: Request, columns: Sequence[Column], workers: Workers, may_switch: bool
) -> tuple[Request, Outcome, dict[int, View], dict[int, Levels]]:
    """The request as it was run, its outcome, and each fitted sample's view and levels, by number.

    With `may_switch`, `hazard` replaces a test whose simulation proves slow.
    """

    def examine(bucket: Bucket) -> tuple[Measured, list[Fitted], dict[int, Levels]]:
        description = describe(request, bucket)
        fitted = list(fit(request, description, choose_routes(request, description)))
        return measure(request, description, fitted), fitted, dict(_levels(description, fitted))

    buckets = map_buckets(examine, request, columns, workers)
    measured = [each for each, *_ in buckets]
    if may_switch and _is_too_slow(_jobs(request, measured)):
        return run_with_views(replace(request, tests=(HAZARD,)), columns, workers, may_switch=False)
    views = {
        int(part.samples[row[0]]): part.view.take(row)
        for _, fitted, _ in buckets
        for part in fitted
        for row in np.flatnonzero(part.fit.succeeded)[:, None]
    }
    levels = {sample: each for *_, by_sample in buckets for sample, each in by_sample.items()}
    return request, judge(request, measured, workers), views, levels


def _jobs(request: Request, measured: list[Measured]) -> list[Job]:
    """The simulations that `judge` would run if it had no tables."""
    blanks = [partial(Measurement.blank, test) for test in request.tests]
    _, fits, measurements = collect(request, [each.bucket for each in measured], blanks)
    batches = merged([batch for each in measured for batch in each.batches])
    return plan_jobs(request, batches, fits.fit, measurements)


def _is_too_slow(jobs: list[Job]) -> bool:
    """Whether a trial shows it. scipy's families differ a thousandfold, and with the data too."""
    if not jobs:
        return False
    longest = max(jobs, key=lambda job: job.minutes)
    multiple = sum(job.minutes for job in jobs) / longest.minutes
    try:
        with stopping_after(_MOST_SECONDS / 2):  # A single replicate can take minutes.
            return 60 * multiple * minutes_by_trial(longest) > _MOST_SECONDS
    except CancelledError:
        return True


def _levels(description: Description, fitted: list[Fitted]) -> Iterator[tuple[int, Levels]]:
    """The levels, from the rows as recorded, since a block has only a basis of the regressors."""
    data, regressors = description.intervals, description.regressors
    if data is None or regressors is None or not regressors.factors:
        return
    factor = next(iter(regressors.factors.values()))
    for part in fitted:
        for place in np.flatnonzero(part.fit.succeeded):
            row, slopes = part.rows[place], part.fit.slopes[place]
            basis = regressors.design.basis[row]
            if len(slopes) < len(basis):  # The block has left out the redundant regressors.
                basis = basis[regressors.design.used[row]]
            ends = displaced(part.block.distribution, data.upper[row], -slopes @ basis)
            failed = np.flatnonzero((data.units[row] > 0) & (ends < np.inf))
            failed = failed[ends[failed].argsort()]
            codes = factor.codes[row, failed].astype(np.intp)
            yield int(part.samples[place]), Levels(factor.labels, ends[failed], codes)


@np.errstate(all="ignore")
def band_half_widths(
    request: Request, fit: Fit, columns: Sequence[Column], workers: Workers, may_skip: bool
) -> Array:
    """Each sample's band on the scale of `stabilize`, for data that can be laid out unit by unit.

    The band is the acceptance region of `spp`, with a refit in every replicate. With `may_skip`,
    it is NaN if that proves slow.
    """
    request = replace(request, tests=(BAND,), method="simulate", adaptive=False)

    def batches_of(bucket: Bucket) -> list[Batch]:
        rows = np.flatnonzero(fit.succeeded[bucket.samples])
        parts = lay_out(request, describe(request, bucket), rows, unit_by_unit=True)
        parts = (part for part in parts if BAND.takes(part.block.scheme.kinds))
        batches = (Batch(part.block.scheme, bucket.samples[part.rows]) for part in parts)
        return [batch for batch in batches if batch.scheme.effective_n >= request.family.min_n]

    batches = [b for some in map_buckets(batches_of, request, columns, workers) for b in some]
    waiting = Measurement.blank(BAND, len(fit.loc))
    waiting.routes[:] = Route.TABLE_OR_SIMULATION
    jobs = plan_jobs(request, merged(batches), fit, [waiting])
    judged = simulate([] if may_skip and _is_too_slow(jobs) else jobs, workers)
    return np.asarray(filled(Judgement.blank(len(fit.loc)), judged[0]).verdict.critical_upper)
