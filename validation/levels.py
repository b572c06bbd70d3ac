"""Looks for designs where a test misses its level: `python validation/levels.py [cases] [first]`.

Each case draws a family, its parameters, a size, the arguments that describe the data and any
regressors from its own seed, and runs the default test on samples of true nulls. It fails if more
than 8% of the rows with the status `ok` are rejected, by over 2.5 standard errors.
"""

import sys
import time
import warnings
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from designs import run
from scipy import stats

import gofaccessor as gof
from gofaccessor._api.fitted import in_scipy
from gofaccessor._families import find_family

#: For each parameter, the range that it is drawn from.
MEMBERS = {
    "exponential": [(1, 20)], "weibull": [(0.6, 5), (1, 20)], "gamma": [(0.6, 8), (1, 5)],
    "lognormal": [(0, 3), (0.3, 1.5)], "normal": [(-5, 20), (1, 3)],
    "gumbel_min": [(0, 9), (1, 3)], "gumbel_max": [(0, 9), (1, 3)], "logistic": [(0, 9), (1, 3)],
    "loglogistic": [(1.5, 6), (1, 20)], "frechet": [(1.5, 6), (1, 20)], "akash": [(0.1, 2)],
    "lindley": [(0.1, 2)], "inverse_gaussian": [(1, 9), (2, 30)],
    "weibull3": [(1.2, 4), (0, 9), (1, 9)], "gev": [(-0.3, 0.3), (0, 9), (1, 3)],
    "genpareto": [(-0.3, 0.4), (1, 9)], "geometric": [(0.05, 0.4)], "poisson": [(2, 30)],
    "negative_binomial": [(2, 20), (0.7, 5)], "discrete_weibull": [(0.8, 0.97), (0.8, 2)],
    "weibull_limited": [(0.3, 0.8), (1, 3), (5, 10)],
    "weibull_mixture": [(0.2, 0.6), (1.5, 3), (2, 4), (3, 6), (15, 25)],
    "weibull_competing": [(0.5, 0.9), (30, 80), (3, 6), (10, 15)],
    "fatiguelife": [(0.3, 1), (0, 0), (1, 9)], "nakagami": [(0.8, 3), (0, 0), (1, 9)],
    "binom": [(20, 20), (0.2, 0.6), (0, 0)], "planck": [(0.05, 0.3), (0, 0)],
}  # fmt: skip
FIXED = {"fatiguelife": {"loc": 0}, "nakagami": {"loc": 0}, "binom": {"n": 20}}
OBSERVED = "exact", "withdrawn", "stopped", "inspected", "visited", "once", "limits", "rounded"
SIZES = 20, 30, 50, 100, 200, 500
#: Designs in which single units are decisive draw from these instead.
HARD_OBSERVED = *OBSERVED[:-1], "failure", "failure", "failure", "ranks", "few detects", "rounded"
HARD_SIZES = 8, 12, *SIZES[:-1]
MOST, ERRORS = 0.08, 2.5


class Design(NamedTuple):
    words: str
    family: str
    values: np.ndarray
    arguments: dict
    member: dict
    #: A share of those that can fail → each sample's true quantile, at its mean regressors.
    quantile: Callable
    #: The coefficient of a design's one covariate of high leverage.
    slope: float | None


def draw_design(seed, samples, hard=False):
    """Samples from a member of a family, as one design would observe them.

    `hard` adds small samples, tests stopped at a failure, ranks, few detects and leverage.
    """
    rng, name = np.random.default_rng(seed), list(MEMBERS)[seed % len(MEMBERS)]
    family = find_family(name, FIXED.get(name))
    shape = samples, int(rng.choice(HARD_SIZES if hard else SIZES))
    member = dict(
        zip(family.distribution.parameters, (rng.uniform(*r) for r in MEMBERS[name]), strict=True)
    )
    source, arguments, words = in_scipy(family, **member), {"fixed": FIXED.get(name)}, []
    observed = rng.choice(OBSERVED[: -1 if family.distribution.discrete else None])
    if hard and not family.distribution.discrete:
        observed = rng.choice(HARD_OBSERVED)
    if name == "weibull_limited" and observed not in OBSERVED[1:6]:
        observed = "stopped"
    extras = rng.choice(["entry", "cutoff", "clusters", "weights", "fixed", "", ""], 2)
    if observed == "ranks":  # Ranks go with no other argument.
        extras = extras[extras == "fixed"]
    if shape[1] < 20:
        extras = extras[extras != "clusters"]

    def at(share):
        """The value below which lies this share of those that can fail."""
        return source.ppf(np.asarray(share) * member.get("share", 1) ** (name == "weibull_limited"))

    noise = np.random.default_rng([seed, samples])  # so that more samples keep the design
    chances = noise.random(shape)
    if "clusters" in extras:
        count = int(rng.choice([c for c in (10, 15, 25, 50, 100) if c <= shape[1] / 2]))
        labels = rng.choice(count, shape[1], p=rng.dirichlet(np.full(count, rng.choice([2, 50]))))
        scores = noise.normal(size=(samples, count))[:, labels] + noise.normal(size=shape)
        chances, arguments["clusters"] = (
            stats.norm.cdf(scores / 2**0.5),
            np.tile(labels, (samples, 1)),
        )
        words.append(f"{count} clusters")
    shift, slope = np.zeros(shape), None
    takes_regressors = (family.fitter.for_regressors or family.fitter).regressors_move
    if takes_regressors and observed != "ranks" and rng.random() < 0.6:
        if hard and rng.random() < 0.4:
            stress, slope = np.r_[np.linspace(-1, 1, shape[1] - 1), rng.choice([3, 20])], -0.02
            if is_alone := rng.random() < 0.4:
                stress = 1.0 * (stress > 1)
            arguments["covariates"] = np.tile(stress, (samples, 1))
            shift = slope * arguments["covariates"]
            words.append("a level of one unit" if is_alone else f"a covariate at {stress[-1]:g}")
        elif rng.random() < 0.5:
            covariates = noise.normal(size=(rng.choice([1, 2, 4, 8]), *shape))
            shift, arguments["covariates"] = 0.3 * covariates.mean(axis=0), list(covariates)
            words.append(f"{len(covariates)} covariates")
        else:
            count = int(rng.choice([c for c in (2, 4, 8, 16, 40) if c <= shape[1] / 4]))
            arguments["factors"] = lots = np.tile(np.arange(shape[1]) % count, (samples, 1))
            shift = rng.normal(0, 0.2, count)[lots]
            words.append(f"{count} lots")

    def moved(x, sign, shift=shift):
        return x * np.exp(sign * shift) if family.distribution.bottom == 0 else x + sign * shift

    low, high = np.full(shape, float(family.distribution.bottom)), np.full(shape, np.inf)
    if "entry" in extras:
        low = arguments["entry"] = (
            at(noise.uniform(0.001, 0.4, shape)) - family.distribution.discrete
        )
    elif "cutoff" in extras and name != "weibull_limited":
        high = arguments["cutoff"] = at(noise.uniform(0.5, 0.999, shape))
    first, last = source.cdf(moved(low, -1)), source.cdf(moved(high, -1))
    x = moved(source.ppf(first + chances * (last - first)), 1)
    if observed in ("failure", "ranks"):
        values, more, observed = by_order(observed, rng, x, arguments.get("factors"))
    else:
        discrete = family.distribution.discrete
        values, more = observe(observed, rng, noise, x, low, high, at, discrete)
    if observed.startswith("stopped at") and "entry" in arguments:
        values = np.maximum(values, low)  # A unit that entered after the stop was never at risk.
    arguments |= more

    if "weights" in extras:  # each row once: only the route changes
        arguments["weights"] = np.ones(shape)
    if "fixed" in extras and len(family.estimated) > 1 and name not in FIXED:
        if (
            family.distribution.bottom == 0
            and not family.distribution.discrete
            and not shift.any()
            and rng.random() < 0.5
        ):
            bounds = {"entry", "cutoff", "upper"} & set(arguments)
            values, arguments = values + 50, arguments | {k: arguments[k] + 50 for k in bounds}
            arguments["fixed"] = {"loc": 50}
        elif known := [p for p in member if p in ("shape", "sigma", "size", "beta", "lam")]:
            arguments["fixed"] = {known[0]: member[known[0]]}
    words += [key for key in ("entry", "cutoff", "weights") if key in arguments]
    words += [f"{key} fixed" for key in arguments["fixed"] or ()]

    def quantile(share):
        at_mean = moved(at(share), 1, shift.mean(axis=1))
        return at_mean + (50 if arguments["fixed"] == {"loc": 50} else 0)

    description = ", ".join([name, f"n = {shape[1]}", observed, *words])
    return Design(description, name, values, arguments, member, quantile, slope)


def by_order(how, rng, x, lots):
    """A test that stops at a failure in each lot, or a few values of known rank. Also its name."""
    samples, n = x.shape
    if how == "ranks":
        ranks = np.sort(rng.choice(n, rng.choice([3, 5, 7]), replace=False))
        arguments = {"rank": np.tile(ranks + 1, (samples, 1)), "size": n}
        return np.sort(x)[:, ranks], arguments, f"{len(ranks)} ranks"
    lots = np.zeros(n) if lots is None else lots[0]
    size = int(np.bincount(lots.astype(int)).min())
    failures, stop = min(rng.choice([2, 3, 5, 10, 20, 60]), size - 1), np.empty(x.shape)
    for lot in np.unique(lots):
        stop[:, lots == lot] = np.sort(x[:, lots == lot])[:, failures - 1, None]
    return np.minimum(x, stop), {"event": x <= stop}, f"stopped at failure {failures}"


def observe(how, rng, noise, x, low, high, at, discrete):
    if how == "exact":
        return x, {}
    if how == "rounded":
        step = float(f"{(at(0.75) - at(0.25)) / rng.choice([2, 5, 15]):.1g}")
        return np.ceil(x / step) * step, {"resolution": step, "rounding": "up"}
    if how in ("inspected", "visited"):
        count = rng.choice([4, 8, 16])
        shares = (
            np.linspace(0.1, 0.9, count)
            if how == "inspected"
            else np.sort(noise.uniform(0.01, 0.99, (*x.shape, count)))
        )
        visits = np.broadcast_to(at(shares), (*x.shape, count))
        passed = visits < x[..., None]
        lower = np.maximum(np.where(passed, visits, -np.inf).max(-1), low)
        return lower, {"upper": np.where(passed, np.inf, visits).min(-1)}
    shares = {
        "withdrawn": lambda: 1 - 0.999 * noise.random(x.shape) ** rng.choice([0.7, 2, 4]) - 1e-6,
        "stopped": lambda: np.full(x.shape, rng.uniform(0.45, 0.9)),
        "once": lambda: noise.uniform(0.05, 0.95, x.shape),
        "limits": lambda: noise.choice(rng.uniform(0.1, 0.5, 3), x.shape),
        "few detects": lambda: np.full(x.shape, max(0.5, 1 - rng.choice([3, 6, 10]) / x.shape[1])),
    }
    limit = at(shares[how]())
    limit = np.where(limit > low + discrete, limit, at(0.45) + discrete)
    if how in ("limits", "few detects"):
        limit = np.minimum(limit, high)
        return np.maximum(x, limit), {"below": x < limit}
    if how == "once":
        lower, upper = np.where(x <= limit, low, limit), np.where(x <= limit, limit, np.inf)
        return lower, {"upper": upper}
    return np.minimum(x, limit), {"event": x <= limit}


def level(seed, samples):
    """The design, and how many samples were `ok` and how many of those rejected."""
    words, name, values, arguments, *_ = draw_design(seed, samples)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", gof.GofWarning)
        result = run(values, arguments, name, None, n_sim=39).squeeze("test")
        if result["method"].isin(["monte-carlo", "conditional"]).any():  # the samples share nulls
            result = run(values, arguments, name, None, n_sim=1999).squeeze("test")
    ok = result["status"] == "ok"
    return f"{words}: {result['test'].item()}", int(ok.sum()), int((result["reject"] & ok).sum())


def is_too_high(tested, rejected):
    return rejected > MOST * tested + ERRORS * np.sqrt(MOST * (1 - MOST) * tested)


if __name__ == "__main__":
    count, first = (int(word) for word in [*sys.argv[1:], *["324", "0"][len(sys.argv) - 1 :]])
    gof.set_options(progress=False, threads=1)
    levels, failures = [], 0
    for seed in range(first, first + count):
        started = time.monotonic()
        words, tested, rejected = level(seed, 300)
        if rejected > 0.07 * tested:  # look closer, at fresh samples
            words, tested, rejected = level(seed, 1500)
        failures += is_too_high(tested, rejected)
        levels += [rejected / tested] if tested >= 100 else []
        verdict = "TOO HIGH" if is_too_high(tested, rejected) else ""
        rate, seconds = rejected / max(tested, 1), time.monotonic() - started
        print(f"{seed:4} {rate:6.1%} of {tested:4} {seconds:3.0f} s ", words, verdict, flush=True)
    print(
        f"{failures} too high. Quartiles of {len(levels)} levels:",
        np.quantile(levels, [0.25, 0.5, 0.75]).round(3),
    )
