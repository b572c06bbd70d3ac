"""Measure forecasts from Nevada charts: `python validation/warranty.py [charts] [words]`.

It prints the share of results that are `ok`, and the percentages of those that the lower and the
upper end of the 95% prediction limits miss, without and with planned units. Only the designs whose
names have the words are run.
"""

import sys
import warnings
from typing import NamedTuple
from unittest import mock

import numpy as np
import pandas as pd
from scipy import stats

import gofaccessor as gof
from gofaccessor._pipeline import Call

MONTHS, AHEAD = 18, 12
#: When in its month a unit starts. "spread" is any time in it, which a chart takes as the middle.
STARTS = {"start": [0.0], "middle": [0.5], "end": [1.0], "spread": (np.arange(30) + 0.5) / 30}


class Fleet(NamedTuple):
    in_service: str = "middle"
    until: float | None = None
    #: The chance that a failure after the warranty is on the chart.
    reported: float = 0.0
    monthly: int = 500
    shape: float = 1.5
    #: Whether the call says when units start, and does not leave that to the default.
    is_stated: bool = True


def simulate(fleet, rng, charts):
    """The charts, and the coming claims of the units shipped and of those that are planned."""
    life, until = stats.weibull_min(fleet.shape, scale=80), fleet.until or np.inf
    ages = np.arange(MONTHS + AHEAD + 1)[:, None] - STARTS[fleet.in_service]
    covered = np.diff(life.cdf(ages.clip(max=until)).mean(axis=1))
    later = np.diff(life.cdf(ages).mean(axis=1)) - covered
    chances = [*covered, *(fleet.reported * later), 0]  # The last takes the other units.
    counts = rng.multinomial(fleet.monthly, chances, (charts, MONTHS + AHEAD))
    by_lag = counts[..., :-1].reshape(charts, MONTHS + AHEAD, 2, -1)
    cohort, month = np.triu_indices(MONTHS + AHEAD)
    claims, late = np.zeros((2, charts, MONTHS + AHEAD, MONTHS + AHEAD))
    for kind, by_month in enumerate((claims, late)):
        by_month[:, cohort, month] = by_lag[:, cohort, kind, month - cohort]
    coming = claims[:, :, MONTHS:].sum(axis=2)
    so_far = (claims + late)[:, :MONTHS, :MONTHS]
    return np.where(so_far > 0, so_far, np.nan), coming[:, :MONTHS].sum(axis=1), coming.sum(axis=1)


def coverage(fleet, charts, rng):
    """The share that is `ok` and those that each end misses, without and with planned units."""
    cells, *truths = simulate(fleet, rng, charts)
    in_service, shipped = fleet.in_service.replace("spread", "middle"), [fleet.monthly] * MONTHS
    stated = in_service if fleet.is_stated else None
    each = (gof.from_nevada(pd.DataFrame(own), shipped, in_service=stated) for own in cells)
    ages = pd.concat(dict(enumerate(each)), names=["chart"]).groupby("chart")
    asked = {"columns": "after", "upper": "by", "weights": "qty", "failures_within": AHEAD}
    plan = {month + STARTS[in_service][0]: fleet.monthly for month in range(AHEAD)}
    for planned, truth in zip((None, plan), truths, strict=True):
        # Every chart has the same plan, so one call can serve them all.
        with mock.patch.object(Call, "check_samples"):
            found = ages.gof.estimate("weibull", until=fleet.until, planned=planned, **asked)
        is_ok = found["status"] == "ok"
        missed = found["lower"] > truth, found["upper"] < truth
        yield is_ok.mean(), *(end[is_ok].mean() for end in missed)


DESIGNS = {
    **{f"{start}, no warranty": Fleet(start) for start in STARTS},
    **{f"{start}, until 12": Fleet(start, 12) for start in STARTS},
    "until 12, all later failures on the chart": Fleet(until=12, reported=1),
    "until 12, a fifth of them on the chart": Fleet(until=12, reported=0.2),
    "until 12, 20 units a month": Fleet(until=12, monthly=20),
    "until 12, 20 units a month, all on the chart": Fleet(until=12, monthly=20, reported=1),
    "spread, until 12, shape 0.7": Fleet("spread", 12, shape=0.7),
    "spread, until 12, 10,000 units a month": Fleet("spread", 12, monthly=10_000),
    "spread, until 12, shape 2, by default": Fleet("spread", 12, shape=2, is_stated=False),
    "spread, until 12, shape 3, by default": Fleet("spread", 12, 0, 5000, 3, is_stated=False),
}

if __name__ == "__main__":
    warnings.simplefilter("ignore", gof.GofWarning)
    gof.set_options(progress=False)
    charts = int(sys.argv[1]) if sys.argv[1:] else 1000
    for seed, (name, fleet) in enumerate(DESIGNS.items()):
        if " ".join(sys.argv[2:]) in name:
            rows = coverage(fleet, charts, np.random.default_rng(seed))
            cells = (f"{ok:8.0%}{100 * lower:6.1f},{100 * upper:5.1f}" for ok, lower, upper in rows)
            print(f"{name:46}{''.join(cells)}", flush=True)
