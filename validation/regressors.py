"""Levels with many regressors, by the rule and by default: `python validation/regressors.py`.

The rule's level against regressors²/failures sets the point from which the default simulates. The
default's has 39 replicates, which is enough for an exact 5% test.
"""

import sys
import warnings
from functools import partial

import numpy as np
import pandas as pd
from designs import (
    NULLS,
    exactly,
    in_lots,
    inspected,
    rejected,
    run,
    stopped,
    visited,
    with_covariates,
)

import gofaccessor as gof

CROWDED = {
    "5 lots of 10": partial(in_lots, lots=5, size=10),
    "10 lots of 10": partial(in_lots, lots=10, size=10),
    "40 lots of 10": partial(in_lots, lots=40, size=10),
    "20 lots of 5": partial(in_lots, lots=20, size=5),
    "5 covariates on 50": partial(with_covariates, n=50, count=5),
    "10 lots of 10, inspected": partial(in_lots, lots=10, size=10, observe=inspected),
    "10 lots of 10, own visits": partial(in_lots, lots=10, size=10, observe=visited),
    "10 lots of 10, stopped": partial(in_lots, lots=10, size=10, observe=stopped),
}
BORDERLINE = {
    "1 covariate on 15": partial(with_covariates, n=15, count=1),
    "2 covariates on 30": partial(with_covariates, n=30, count=2),
    "2 covariates on 60": partial(with_covariates, n=60, count=2),
    "3 covariates on 70": partial(with_covariates, n=70, count=3),
    "4 lots of 12, complete": partial(in_lots, lots=4, size=12, observe=exactly),
    "7 lots of 11, complete": partial(in_lots, lots=7, size=11, observe=exactly),
    "5 lots of 25": partial(in_lots, lots=5, size=25),
    "5 lots of 25, inspected": partial(in_lots, lots=5, size=25, observe=inspected),
    "10 lots of 60": partial(in_lots, lots=10, size=60),
    "10 lots of 100, 10% fail": partial(
        in_lots, lots=10, size=100, observe=partial(stopped, share=0.1)
    ),
}


def levels(design, samples, dist, test, **settings):
    values, arguments = design(NULLS[dist], np.random.default_rng(0), samples)
    result = run(values, arguments, dist, test, **settings)
    return round(100 * rejected(result).item(), 1)


if __name__ == "__main__":
    samples = int(sys.argv[1]) if len(sys.argv) > 1 else 2000
    warnings.simplefilter("ignore", gof.GofWarning)
    gof.set_options(progress=False, threads=1)
    cases = [("weibull", "hazard"), ("lognormal", "hazard"), ("exponential", "weibull_lr")]
    for name, design in (BORDERLINE | CROWDED).items():
        row = {
            f"{dist} {test}": levels(design, 4 * samples, dist, test, method="asymptotic")
            for dist, test in cases
        }
        if name in CROWDED:
            row |= {
                f"default {test}": levels(design, samples, dist, test, n_sim=39)
                for dist, test in cases[::2]
            }
        print(f"{name:28}", pd.Series(row).to_dict(), flush=True)
