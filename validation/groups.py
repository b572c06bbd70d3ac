"""Levels and power of the tests that compare levels: `python validation/groups.py [samples]`.

Each test is given samples under its own null. Samples that share an exact null, or go by the rule,
cost little and are ten times as many. The others get 39 replicates each, enough for a 5% test.
"""

import sys
import warnings

import numpy as np
from designs import NULLS, exactly, inspected, rejected, run, stopped, visited, withdrawn
from scipy import stats

import gofaccessor as gof

SOURCES = NULLS | {"gev": stats.genextreme(-0.1, loc=10, scale=2)}


def non_detects(source, rng, lifetimes):
    limits = rng.choice(source.ppf([0.15, 0.3, 0.5]), lifetimes.shape)
    return np.maximum(lifetimes, limits), {"below": lifetimes < limits}


def stopped_in_turn(source, rng, lifetimes):
    """Each third of the units, which is one level, has its own time to stop."""
    stop = source.ppf([0.4, 0.6, 0.8]).repeat(lifetimes.shape[1] // 3)
    return np.minimum(lifetimes, stop), {"event": lifetimes <= stop}


def stopped_early(source, rng, lifetimes):
    return stopped(source, rng, lifetimes, share=0.25)


def late_entry(source, rng, lifetimes):
    """Only the units that outlive their entry are kept."""
    entry = rng.uniform(0, source.ppf(0.3), lifetimes.shape)
    return np.where(lifetimes > entry, lifetimes, np.nan), {"entry": entry}


FIVES, UNEVEN = [5] * 4, [5, 8, 40]
#: The family, the units at each level, and how they are observed.
SHARED = [
    ("weibull", [5] * 7, exactly),
    ("weibull", UNEVEN, exactly),
    ("lognormal", FIVES, exactly),
    ("exponential", UNEVEN, exactly),
    ("weibull", [100] * 5, exactly),
]
BOOTSTRAPPED = [
    ("weibull", FIVES, stopped),
    ("weibull", UNEVEN, withdrawn),
    ("weibull", [10] * 3, stopped_in_turn),
    ("weibull", FIVES, inspected),
    ("lognormal", UNEVEN, visited),
    ("lognormal", FIVES, non_detects),
    ("weibull", [8] * 3, late_entry),
    ("gamma", FIVES, exactly),
    ("gev", [10] * 3, exactly),
]
#: The rule at the fewest failures that it is trusted with, which is 20√df.
BY_RULE = [
    ("weibull", [29] * 3, exactly),
    ("weibull", [49] * 7, exactly),
    ("weibull", [100, 400], stopped_early),
]


def rejections(samples, dist, sizes, observe, **settings):
    """The percentage of the tested samples that each test rejects, and the share that are `ok`."""
    source, rng, cells = SOURCES[dist], np.random.default_rng(0), []
    stress = np.tile(np.repeat(np.linspace(-1, 1, len(sizes)), sizes), (samples, 1))
    effects = {
        "equal_location": 0,
        "linear": -0.3 * stress,
        "equal_shape": 0.3 * np.sin(3 * stress),
    }
    for test, effect in effects.items():
        values = source.rvs(stress.shape, random_state=rng)
        values = values + effect if dist == "gev" else values * np.exp(effect)
        values, arguments = observe(source, rng, values)
        result = run(values, arguments | {"covariates": stress}, dist, test, **settings)
        share_ok = np.mean(result["status"].values == "ok")
        cells.append(f"{test} {100 * rejected(result).item():4.1f} ({share_ok:4.0%} ok)")
    print(f"{dist:12}{sizes!s:30}{observe.__name__:16}", *cells, sep="  ", flush=True)


def power(samples):
    """The percentage rejected, of two Weibulls with shapes 1.5 and 3 and 30 units each."""
    level = np.tile(np.repeat([0, 1], 30), (samples, 1))
    values = np.random.default_rng(0).weibull(1.5 + 1.5 * level)
    result = run(values, {"factors": level}, "weibull", ["equal_shape", "ad"])
    print("Power:", (100 * rejected(result)).round(1).to_dict())


if __name__ == "__main__":
    samples = int(sys.argv[1]) if len(sys.argv) > 1 else 2000
    warnings.simplefilter("ignore", gof.GofWarning)
    gof.set_options(progress=False, threads=1)
    power(10 * samples)
    for case in SHARED:
        rejections(10 * samples, *case)
    for case in BY_RULE:
        rejections(10 * samples, *case, method="asymptotic")
    for case in BOOTSTRAPPED:
        rejections(samples, *case, n_sim=39)
