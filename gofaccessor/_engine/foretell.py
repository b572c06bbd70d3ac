"""Tells of a long simulation as a call begins, from a trial on a few of its samples.

`judge` knows the time better, but only for one family, and only once every sample has been fitted.
"""

from collections.abc import Sequence
from contextlib import suppress
from functools import partial

import numpy as np

from .._request import Request
from .._runtime import Workers
from .describe import Column, take_samples
from .errors import RowError, SampleError
from .measure import Measurement, measure_all
from .outcome import collect
from .route import simulates_unasked
from .simulate import avoidable_minutes, merged, most_minutes, plan_jobs, tell_if_slow

_SAMPLES_ON_TRIAL = 50


@np.errstate(all="ignore")
def foretell(requests: list[Request], columns: Sequence[Column], workers: Workers) -> None:
    """Tell the user if censored or rounded samples will take minutes, over all the families."""
    requests = [request for request in requests if _may_simulate_each_sample(request)]
    samples = len(columns) * columns[0].groups if columns else 0
    if not (requests and samples) or (len(requests) == 1 and samples <= _SAMPLES_ON_TRIAL):
        return
    rows = len(columns) * int(np.count_nonzero(columns[0].codes >= 0))
    units = float(np.nansum(columns[0].companions.get("weights", 0))) * len(columns) or rows
    if sum(most_minutes(request, units) for request in requests) <= 1:
        return
    numbers = np.unique(np.linspace(0, samples - 1, _SAMPLES_ON_TRIAL).astype(np.intp))
    trial = take_samples(columns, numbers)
    # The call itself will raise any error again, with the right name for its place.
    with suppress(RowError, SampleError):
        minutes, are_weak = zip(*(_on_trial(request, trial) for request in requests), strict=True)
        rows_on_trial = int(np.count_nonzero(trial.codes >= 0))
        if (total := sum(minutes) * rows / max(rows_on_trial, 1)) > 1:
            tell_if_slow(requests[0], total, are_weak[0], workers)


def _may_simulate_each_sample(request: Request) -> bool:
    if not (simulates_unasked(request) and request.given.has("event", "resolution")):
        return False
    return request.can_be_unit_by_unit and not all(test.own_rule for test in request.tests)


def _on_trial(request: Request, trial: Column) -> tuple[float, bool]:
    """The minutes for the nulls that no other sample will share, and whether a test is weak."""
    measured = measure_all(request, [trial], Workers.serial())
    blanks = [partial(Measurement.blank, test) for test in request.tests]
    _, fits, measurements = collect(request, [each.bucket for each in measured], blanks)
    batches = merged([batch for each in measured for batch in each.batches])
    jobs = plan_jobs(request, batches, fits.fit, measurements)
    own = [job for job in jobs if not (job.model.is_exact or job.simulation.scheme.invariant)]
    return avoidable_minutes(request, own), any(m.has_little_power.any() for m in measurements)
