"""Measure "empirical" limits and `gap_upper`: `python validation/distribution_free.py [samples]`.

Each design gives lives and the arguments that describe how they were observed. A unit that
truncation hides is NaN. The truth is conditional wherever the result is.
"""

import sys
import warnings

import numpy as np
import xarray as xr
from scipy import stats

import gofaccessor as gof

TRUTH = stats.weibull_min(1.5, scale=10)


def censored(x, limit):
    return np.minimum(x, limit), {"event": x <= limit}


def non_detects(x, limits, rng):
    limit = rng.choice(limits, x.shape)
    return np.maximum(x, limit), {"below": x < limit}


def late(x, entry):
    return np.where(x > entry, x, np.nan), {"entry": entry}


def inspected(x, last):
    upper = np.where(x > last, np.nan, 3 * np.ceil(x / 3))
    return np.minimum(3 * np.ceil(x / 3) - 3, last), {"upper": upper}


def rounded_and_censored(x, rng):
    x, described = censored(x, rng.integers(2, 20, x.shape))
    return np.rint(x), described | {"resolution": 1}


def weighted(x, rng):
    cells = np.broadcast_to(np.arange(1.0, 61), (len(x), 60))
    counts = (np.ceil(x)[:, :, None] == cells[:, None]).sum(axis=1)
    return cells, {"weights": counts, "resolution": 1, "rounding": "up"}


def late_and_censored(x, rng):
    entry = rng.uniform(-4, 10, x.shape).clip(min=0)
    seen, described = censored(x, entry + 8)
    return np.where(x > entry, seen, np.nan), described | {"entry": entry}


def cut_off(x, rng):
    cutoff = rng.uniform(3, 24, x.shape).clip(max=18)
    return np.where(x <= cutoff, x, np.nan), {"cutoff": cutoff}


DESIGNS = {
    "complete": lambda x, rng: (x, {}),
    "stopped at a time": lambda x, rng: censored(x, 12),
    "stopped at a failure": lambda x, rng: censored(
        x, np.quantile(x, 0.7, 1, method="lower")[:, None]
    ),
    "randomly censored": lambda x, rng: censored(x, rng.uniform(0, 20, x.shape)),
    "rounded": lambda x, rng: (np.rint(x), {"resolution": 1}),
    "rounded and censored": rounded_and_censored,
    "counts with weights": weighted,
    "common inspections": lambda x, rng: inspected(x, 3 * rng.integers(2, 7, x.shape)),
    "one detection limit": lambda x, rng: non_detects(x, [5], rng),
    "three detection limits": lambda x, rng: non_detects(x, [2, 5, 9], rng),
    "late entry and censoring": late_and_censored,
    "entry spread from the start": lambda x, rng: late(x, rng.uniform(0, 10, x.shape)),
    "a few early entries": lambda x, rng: late(
        x, np.where(np.arange(x.shape[1]) < 3, 0, 4.0) + 0 * x
    ),
    "cutoffs": cut_off,
}
QUANTILES, VALUES = [0.1, 0.3, 0.6], [3, 6, 12]


def drawn(design, n, samples, rng):
    x, described = DESIGNS[design](TRUTH.rvs((samples, n), random_state=rng), rng)
    described = {k: xr.DataArray(v) if np.ndim(v) else v for k, v in described.items()}
    return xr.DataArray(x), described | {"dim": "dim_1"}


def observable(x, described):
    """The true CDF at the two ends of the range that each sample can show, as columns."""
    low, high = np.zeros((len(x), 1)), np.ones((len(x), 1))
    if "entry" in described:
        low = TRUTH.cdf(described["entry"].where(x.notnull()).min("dim_1").values[:, None])
    if "cutoff" in described:
        high = TRUTH.cdf(described["cutoff"].where(x.notnull()).max("dim_1").values[:, None])
    return low, high


def limit_misses(design, n, samples, rng):
    """The share of `ok` results, and the most that either end of a 90% interval misses in them."""
    x, described = drawn(design, n, samples, rng)
    found = x.gof.estimate("empirical", quantile=QUANTILES, cdf=VALUES, confidence=0.9, **described)
    found, (low, high) = found.squeeze("dist"), observable(x, described)
    quantiles = TRUTH.ppf(low + (high - low) * QUANTILES)
    truth = np.hstack([quantiles, ((TRUTH.cdf(VALUES) - low) / (high - low)).clip(0, 1)])
    is_ok = (found["status"] == "ok").values
    missed = (found["lower"].values > truth) & is_ok, (found["upper"].values < truth) & is_ok
    # A quantity that is seldom `ok` has too few results to give a rate.
    return is_ok.mean(), (np.sum(missed, axis=1) / is_ok.sum(axis=0).clip(min=len(x) / 2)).max()


def gap_misses(design, n, samples, rng, dist):
    """How often the true gap exceeds `gap_upper`, over a range that the data always cover."""
    x, described = drawn(design, n, samples, rng)
    found = x.gof.compare([dist], "hazard", method="asymptotic", **described).squeeze()
    if dist == "exponential":
        fitted = stats.expon(scale=found["est_scale"].values[:, None])
    else:
        fitted = stats.weibull_min(
            *found["est_shape"].values[None, :, None], 0, found["est_scale"].values[:, None]
        )
    is_in_cells = "upper" in described or "resolution" in described
    grid = np.arange(3.0, 13, 3) if is_in_cells else np.linspace(5, 12, 50)
    grid += 0.5 * ("resolution" in described and "rounding" not in described)
    if "detection" not in design and not is_in_cells:
        grid = np.linspace(0.05, 12 if "failure" not in design else 9, 200)
    if "entry" in described or "cutoff" in described:
        first, last = skipping_thin_ends(x, described)
        grid = grid.clip(first, last)
    else:
        first, last = 0, np.inf

    def conditional(dist):
        return (dist.cdf(grid) - dist.cdf(first)) / (dist.cdf(last) - dist.cdf(first))

    gaps = np.abs(conditional(fitted) - conditional(TRUTH)).max(axis=1)
    return np.mean(gaps > found["gap_upper"].values)


def skipping_thin_ends(x, described):
    """The first entry, or the last cutoff, with as many units at risk as the docs ask for."""
    sign, name = (1, "entry") if "entry" in described else (-1, "cutoff")
    starts = []
    for values, limits in zip(sign * x.values, sign * described[name].values, strict=True):
        values, limits = values[~np.isnan(values)], np.sort(limits[~np.isnan(values)])
        at_risk = limits.searchsorted(limits, "right") - np.sort(values).searchsorted(limits)
        starts.append(
            limits[np.argmax(at_risk >= min(at_risk.max() / 4, 2 * at_risk.max() ** 0.5))]
        )
    starts = sign * np.array(starts)[:, None]
    return (starts, np.inf) if name == "entry" else (0, starts)


if __name__ == "__main__":
    warnings.simplefilter("ignore", gof.GofWarning)
    gof.set_options(progress=False)
    samples, rng = int(sys.argv[1]) if sys.argv[1:] else 2000, np.random.default_rng(0)
    print(f"{'':30}{'n':>5}{'ok':>6}{'worst end':>11}{'gap, right':>12}{'gap, wrong':>12}")
    for design in DESIGNS:
        for n in (30, 300):
            ok, missed = limit_misses(design, n, samples, rng)
            gaps = [gap_misses(design, n, samples, rng, d) for d in ("weibull", "exponential")]
            print(
                f"{design:30}{n:5}{ok:6.0%}{missed:11.1%}{gaps[0]:12.1%}{gaps[1]:12.1%}", flush=True
            )
