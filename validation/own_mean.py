"""How often the limits of the data's own mean miss: `python validation/own_mean.py [samples]`.

Each cell has the percentage of the samples that are `ok`, and then the percentages of those in
which the lower and the upper end of a 95% interval miss. Rates among under 50 are left out. For
complete samples, a second line has the same for a rule on the sample's own skewness g, which is
n ≥ max(30, 200g²).

With `report` in place of the number, it measures the upper limit that leads in a report at 90%
confidence, which should miss 5% of the time.
"""

import sys
import warnings

import numpy as np
import pandas as pd
import xarray as xr
from distribution_free import DESIGNS, TRUTH, censored, drawn, non_detects
from scipy import stats

import gofaccessor as gof

#: Each truth is a mixture, as a list of shares and distributions.
TRUTHS = {
    "normal": [(1, stats.norm())],
    "gamma, shape 2": [(1, stats.gamma(2))],
    "exponential": [(1, stats.expon())],
    "gamma, shape 0.5": [(1, stats.gamma(0.5))],
    "lognormal, σ = 0.5": [(1, stats.lognorm(0.5))],
    "lognormal, σ = 1": [(1, stats.lognorm(1))],
    "lognormal, σ = 1.5": [(1, stats.lognorm(1.5))],
    "normal, 5% at 5σ": [(0.95, stats.norm()), (0.05, stats.norm(5))],
    "normal, 1% at 10σ": [(0.99, stats.norm()), (0.01, stats.norm(10))],
    "lognormal, 5% times 50": [(0.95, stats.lognorm(0.5)), (0.05, stats.lognorm(0.5, scale=50))],
}
#: Each takes values and a generator, and gives what was recorded and the arguments that say so.
RECORDED = {
    "limit at 0.5": lambda x, rng: non_detects(x, [0.5], rng),
    "limit at 1.5": lambda x, rng: non_detects(x, [1.5], rng),
    "limits 0.3, 0.8, 1.5": lambda x, rng: non_detects(x, [0.3, 0.8, 1.5], rng),
    "a rare low limit": lambda x, rng: non_detects(x, [0.05] + [1] * 49, rng),
    "to whole numbers": lambda x, rng: (np.rint(x), {"resolution": 1}),
    "the same, undeclared": lambda x, rng: (np.rint(x), {}),
    "lightly censored": lambda x, rng: censored(x, rng.exponential(8, x.shape)),
    "heavily censored": lambda x, rng: censored(x, rng.exponential(2, x.shape)),
    "censored before 3": lambda x, rng: censored(x, rng.uniform(0, 3, x.shape)),
}
SIZES = (10, 30, 50, 100, 300, 1000)


def draw(truth, shape, rng):
    shares, parts = zip(*truth, strict=True)
    draws = [part.rvs(shape, random_state=rng) for part in parts]
    return np.choose(rng.choice(len(parts), shape, p=shares), draws)


def mean_of(truth):
    return sum(share * part.mean() for share, part in truth)


def misses(x, described, mean):
    """Which samples are `ok`, and over (lower or upper, sample) which limits miss."""
    described = {k: xr.DataArray(v) if np.ndim(v) else v for k, v in described.items()}
    found = xr.DataArray(x).gof.estimate("empirical", mean=True, **described | {"dim": "dim_1"})
    found = found.squeeze()
    return (found["status"] == "ok").values, np.array(
        [found["lower"] > mean, found["upper"] < mean]
    )


def cell(is_ok, missed):
    rates = "{:4.1f},{:4.1f}".format(*100 * missed[:, is_ok].mean(1)) if is_ok.sum() >= 50 else ""
    return f"{100 * is_ok.mean():5.0f}: {rates:9}"


def tables(samples, rng):
    print(f"{'n':42}", *(f"{n:^16}" for n in SIZES))
    for name, truth in TRUTHS.items():
        ours, by_skewness = [], []
        for n in SIZES:
            is_ok, missed = misses(x := draw(truth, (samples, n), rng), {}, mean_of(truth))
            ours.append(cell(is_ok, missed))
            by_skewness.append(cell(n >= np.maximum(30, 200 * stats.skew(x, 1) ** 2), missed))
        print(f"{name:42}", *ours, f"\n{'  by its own skewness':42}", *by_skewness, flush=True)
    for name in ("exponential", "lognormal, σ = 0.5", "lognormal, σ = 1"):
        for how, record in RECORDED.items():
            data = (record(draw(TRUTHS[name], (samples // 2, n), rng), rng) for n in SIZES)
            cells = [cell(*misses(*each, mean_of(TRUTHS[name]))) for each in data]
            print(f"{f'{name}, {how}':42}", *cells, flush=True)
    for design in DESIGNS:
        mean = TRUTH.expect(ub=18, conditional=True) if design == "cutoffs" else TRUTH.mean()
        cells = [cell(*misses(*drawn(design, n, samples // 2, rng), mean)) for n in SIZES]
        print(f"{f'Weibull, {design}':42}", *cells, flush=True)


def leading_rows(x):
    groups = pd.Series(x.ravel()).groupby(np.arange(x.size) // x.shape[1])
    return groups.gof.report(mean=True, confidence=0.9).estimates.query("leads")


def reports(samples, rng):
    for sigma in (0.5, 1, 1.5):
        for n in (20, 50, 100):
            rows = leading_rows(rng.lognormal(0, sigma, (samples, n)))
            missed, own = rows["upper"] < np.exp(sigma**2 / 2), rows["dist"] == "empirical"
            print(f"σ = {sigma}, n = {n}: misses {missed.mean():.1%}, own leads {own.mean():.1%}")
        x = np.c_[rng.lognormal(0, sigma, (samples // 10, 57)), [[40, 90, 200]] * (samples // 10)]
        is_low = leading_rows(x)["upper"] < x.mean(axis=1)
        print(f"57 of those with 40, 90 and 200: under the average {is_low.mean():.1%}", flush=True)


if __name__ == "__main__":
    warnings.simplefilter("ignore", gof.GofWarning)
    gof.set_options(progress=False)
    if sys.argv[1:] == ["report"]:
        reports(1000, np.random.default_rng(0))
    else:
        tables(int(sys.argv[1]) if sys.argv[1:] else 4000, np.random.default_rng(0))
