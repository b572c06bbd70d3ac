"""Looks for designs where limits miss too often: `python validation/coverage_sweep.py [cases]`.

The designs are those of `levels.py`. Each gives how often the lower and the upper end of a 90%
interval miss, among rows with the status `ok`, for two quantiles and every free parameter. A case
fails if one misses more than 9% of the time, by over 3 standard errors. The failure-mode families
take minutes a case, so they run only below seed 81.
"""

import sys
import warnings

import numpy as np
import xarray as xr
from designs import labelled
from levels import MEMBERS, draw_design

import gofaccessor as gof

SHARES = np.array([0.1, 0.9])
MOST, ERRORS = 0.09, 3


def misses(design):
    """By quantity: the number of `ok` rows, and of those whose lower and upper limit missed."""
    can_fail = design.member["share"] if design.family == "weibull_limited" else 1
    has_regressors = {"covariates", "factors"} & set(design.arguments)
    counts = {}
    for asked in [{"quantile": can_fail * SHARES}] + [{}] * (not has_regressors):
        result = xr.DataArray(design.values).gof.estimate(
            design.family, dim="dim_1", confidence=0.9, **asked, **labelled(design.arguments)
        )
        for index, name in enumerate(result["quantity"].values):
            found = result.isel(dist=0, quantity=index)
            truth = design.quantile(SHARES[index]) if asked else design.member[name]
            ok = found["status"] == "ok"
            ends = ok, ok & (found["lower"] > truth), ok & (found["upper"] < truth)
            counts[f"{SHARES[index]:g}" if asked else name] = [int(end.sum()) for end in ends]
    return counts


def is_too_often(ok, *missed):
    return max(missed) > MOST * ok + ERRORS * np.sqrt(MOST * (1 - MOST) * ok)


if __name__ == "__main__":
    count, first = (int(word) for word in [*sys.argv[1:], *["135", "0"][len(sys.argv) - 1 :]])
    gof.set_options(progress=False, threads=1)
    warnings.simplefilter("ignore", gof.GofWarning)
    rates, failures = [], 0
    for seed in range(first, first + count):
        is_slow = list(MEMBERS)[seed % len(MEMBERS)].startswith("weibull_")
        if is_slow and seed >= 81:
            continue
        design = draw_design(seed, 100 if is_slow else 300)
        found = misses(design)
        failed = any(is_too_often(*counts) for counts in found.values())
        failures += failed
        rates += [end / ok for ok, *ends in found.values() if ok >= 100 for end in ends]
        cells = (f"{name} {low}+{high}/{ok}" for name, (ok, low, high) in found.items())
        print(f"{seed:4} {design.words}:", ", ".join(cells), "TOO OFTEN" * failed, flush=True)
    print(f"{failures} too often. Quartiles:", np.quantile(rates, [0.25, 0.5, 0.75]).round(3))
