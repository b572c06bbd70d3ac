"""Levels with clusters and with cutoffs: `python validation/dependence.py [samples]`."""

import sys
import warnings
from functools import partial

import numpy as np
from designs import NULLS, correlated_lots, failures_only, inspected, percent, serial, withdrawn
from scipy import stats

import gofaccessor as gof

CLUSTERED = {
    "365 independent, 12 blocks": partial(serial, n=365, correlation=0, blocks=12),
    "365, correlation 0.6, 12 blocks": partial(serial, n=365, correlation=0.6, blocks=12),
    "365, correlation 0.9, 12 blocks": partial(serial, n=365, correlation=0.9, blocks=12),
    "3,650, correlation 0.9, 10 blocks": partial(serial, n=3650, correlation=0.9, blocks=10),
    "3,650, correlation 0.9, 30 blocks": partial(serial, n=3650, correlation=0.9, blocks=30),
    "3,650, correlation 0.9, 120 blocks": partial(serial, n=3650, correlation=0.9, blocks=120),
    "20 lots of 10": partial(correlated_lots, lots=20, size=10),
    "200 lots of 4": partial(correlated_lots, lots=200, size=4),
    "20 lots of 10, censored": partial(correlated_lots, lots=20, size=10, observe=withdrawn),
    "200 lots of 4, censored": partial(correlated_lots, lots=200, size=4, observe=withdrawn),
    "20 lots of 10, inspected": partial(correlated_lots, lots=20, size=10, observe=inspected),
    "200 lots of 4, inspected": partial(correlated_lots, lots=200, size=4, observe=inspected),
}


if __name__ == "__main__":
    samples = int(sys.argv[1]) if len(sys.argv) > 1 else 10_000
    warnings.simplefilter("ignore", gof.GofWarning)
    gof.set_options(progress=False)
    rng = np.random.default_rng(0)
    print("Weibull: taken as independent, with clusters, and the power against a gamma(4)")
    for name, design in CLUSTERED.items():
        values, arguments = design(NULLS["weibull"], rng, samples)
        independent = {key: value for key, value in arguments.items() if key != "clusters"}
        figures = [percent(values, given, "weibull") for given in (independent, arguments)]
        power = percent(*design(stats.gamma(4), rng, samples // 4), "weibull")
        print(f"{name:36}", *figures, power, flush=True)
    print("Failures only:", *NULLS)
    for n in (50, 300):
        print(n, *(percent(*failures_only(s, rng, samples, n), d) for d, s in NULLS.items()))
