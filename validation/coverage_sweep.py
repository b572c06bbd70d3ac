"""Looks for limits that miss too often: `python validation/coverage_sweep.py [cases] [first]`.

The designs are the hard ones of `levels.py`. For two quantiles and every free parameter, each
gives the percentages of `ok` rows in which the lower and the upper end of a 95% interval miss, and
the percentage of rows that are `ok`. A case fails if one end misses more than 4% of the time, by
over 2.5 standard errors. Any that seems to is run again on more samples, all of them fresh.
A design that takes over two minutes of processor time is left out, and named.
"""

import signal
import sys
import time
import warnings

import numpy as np
import xarray as xr
from designs import labelled
from levels import MEMBERS, draw_design

import gofaccessor as gof

SHARES = np.array([0.1, 0.9])
MOST, ERRORS, MOST_SECONDS = 0.04, 2.5, 120


def misses(design):
    """By quantity: the number of `ok` rows, and of those whose lower and upper limit missed."""
    can_fail = design.member["share"] if design.family == "weibull_limited" else 1
    has_regressors = {"covariates", "factors"} & set(design.arguments)
    parameters = {"coef_0": design.slope} if has_regressors else design.member
    counts = {}
    for asked in [{"quantile": can_fail * SHARES}] + [{}] * (None not in parameters.values()):
        result = xr.DataArray(design.values).gof.estimate(
            design.family, dim="dim_1", **asked, **labelled(design.arguments)
        )
        for index, name in enumerate(result["quantity"].values):
            found = result.isel(dist=0, quantity=index)
            truth = design.quantile(SHARES[index]) if asked else parameters.get(name)
            if truth is not None:
                ok = found["status"] == "ok"
                ends = ok, ok & (found["lower"] > truth), ok & (found["upper"] < truth)
                counts[f"{SHARES[index]:g}" if asked else name] = [int(end.sum()) for end in ends]
    return counts


def is_too_often(ok, *missed, errors=ERRORS):
    return max(missed) > MOST * ok + errors * np.sqrt(MOST * (1 - MOST) * ok)


def in_percent(samples, ok, low, high):
    return f"{100 * low / max(ok, 1):.1f} {100 * high / max(ok, 1):.1f} ({ok / samples:.0%})"


def give_up(*_):
    raise TimeoutError


def examine(seed):
    """The design, the number of its samples, and their misses."""
    is_slow = "weibull_" in list(MEMBERS)[seed % len(MEMBERS)]
    signal.setitimer(signal.ITIMER_VIRTUAL, MOST_SECONDS)
    found = misses(design := draw_design(seed, samples := 100 if is_slow else 300, hard=True))
    signal.setitimer(signal.ITIMER_VIRTUAL, 0)
    if any(is_too_often(*counts, errors=1.5) for counts in found.values()):
        found = misses(draw_design(seed, samples := 4 * samples, hard=True))
    return design, samples, found


if __name__ == "__main__":
    count, first = (int(word) for word in [*sys.argv[1:], *["108", "4000"][len(sys.argv) - 1 :]])
    gof.set_options(progress=False, threads=1)
    warnings.simplefilter("ignore", gof.GofWarning)
    signal.signal(signal.SIGVTALRM, give_up)
    rates, shares, failures = [], [], 0
    for seed in range(first, first + count):
        started = time.monotonic()
        try:
            design, samples, found = examine(seed)
        except TimeoutError:
            print(seed, "left out:", draw_design(seed, 1, hard=True).words, flush=True)
            continue
        failed = any(is_too_often(*counts) for counts in found.values())
        failures += failed
        rates += [end / ok for ok, *ends in found.values() if ok >= 100 for end in ends]
        shares += [ok / samples for ok, *_ in found.values()]
        cells = ", ".join(f"{name} {in_percent(samples, *ends)}" for name, ends in found.items())
        seconds = time.monotonic() - started
        print(f"{seed} {seconds:3.0f} s {design.words}: {cells}", "TOO OFTEN" * failed, flush=True)
    quartiles = [np.quantile(values, [0.25, 0.5, 0.75]).round(3) for values in (rates, shares)]
    print(
        "{} too often. Quartiles of the misses: {}, of the share ok: {}".format(
            failures, *quartiles
        )
    )
