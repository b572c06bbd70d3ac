"""Time forecasts, and tests that stop at a failure: `python benchmarks/forecasts.py`."""

from functools import partial

import numpy as np
import pandas as pd
from timing import RNG, censored_frame, in_turn, within

import gofaccessor as gof
from gofaccessor._limits.pivots import _simulated
from gofaccessor._limits.typical_sample import _percentiles


def estimator(frame):
    return partial(frame.groupby("g").gof.estimate, "weibull", columns="x", event="failed")


def forecasts():
    """failures_within, against a quantile on the same data"""
    for name, sizes in (("2,000 groups of 50", [50] * 2000), ("100,000 rows", [100_000])):
        estimate = estimator(censored_frame(sizes))
        ours, peer = partial(estimate, failures_within=0.5), partial(estimate, quantile=0.1)
        within(name, *in_turn(ours, peer), 5)
    for rows in (10_000, 100_000):
        frame = censored_frame([rows]).assign(lot=RNG.integers(0, 50, rows))
        estimate = partial(estimator(frame), factors="lot")
        ours = partial(estimate, failures_within=0.5)
        peer = partial(estimate, quantile=0.1, at={"lot": 1})
        within(f"{rows:,} rows in 50 lots", *in_turn(ours, peer, repeat=1), 10)


def limits_of_tests(failures):
    """The work of a B10 for tests of 150 units, with no pivots kept from an earlier call."""
    lives = np.sort(RNG.weibull(1.5, (len(failures), 150)))
    stops = lives[np.arange(len(failures)), failures - 1, None]
    columns = {"x": np.minimum(lives, stops).ravel(), "failed": (lives <= stops).ravel()}
    estimate = estimator(pd.DataFrame(columns).assign(g=np.arange(lives.size) // 150))

    def work():
        _simulated.cache_clear()
        _percentiles.cache_clear()
        estimate(quantile=0.1)

    return work


def stopped_tests():
    """100 tests that each stopped at a different failure, against 100 that stopped at the 50th"""
    for first in (11, 3):
        ours, peer = limits_of_tests(first + np.arange(100)), limits_of_tests(np.full(100, 50))
        within(f"at failures {first} to {first + 99}", *in_turn(ours, peer, repeat=2), 3)


if __name__ == "__main__":
    gof.set_options(progress=False)
    for section in (forecasts, stopped_tests):
        print(section.__doc__, flush=True)
        section()
