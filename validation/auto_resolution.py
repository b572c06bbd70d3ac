"""The level and power of `smooth`, and the limits' misses, under `resolution="auto"`.

Each design records true samples in one way. All figures are percentages. A rejection or a miss
counts only if its status is `ok`, except in the columns marked "any". The second table has the
level of the large-sample rule on small untied samples. An argument sets the number of samples.
"""

import sys
import warnings

import numpy as np
import pandas as pd
import xarray as xr
from scipy import stats

import gofaccessor as gof

SIZES = 40, 250, 2000
QUANTILES = np.array([0.1, 0.5, 0.9])


def to_step(x, step):
    return np.round(x / step) * step


def heaped(shares):
    """A recorder that rounds each of these shares of the values to its step."""
    return lambda x, rng: to_step(x, rng.choice(list(shares), x.shape, p=list(shares.values())))


def converted(x, rng=None):
    return np.round(to_step(x, 2.54))


def partly_converted(x, rng):
    return np.where(rng.random(x.shape) < 0.5, converted(x), np.round(x))


def one_digit(x, rng):
    return to_step(x, 10 ** np.floor(np.log10(x)))


PULSE, HEIGHT = ("normal", stats.norm(72, 12)), ("normal", stats.norm(170, 7))
SKEWED = "lognormal", stats.lognorm(0.5, scale=67)
DESIGNS = {
    "untied": (*PULSE, lambda x, rng: x),
    "half a standard deviation": (*PULSE, heaped({6: 1})),
    "a whole one": (*PULSE, heaped({12: 1})),
    "inches to centimetres": (*HEIGHT, converted),
    "some inches, some centimetres": (*HEIGHT, partly_converted),
    "one significant digit": ("lognormal", stats.lognorm(1, scale=20), one_digit),
    "30% tens, the rest twos": (*PULSE, heaped({10: 0.3, 2: 0.7})),
    "60% tens, 25% fives, the rest ones": (*PULSE, heaped({10: 0.6, 5: 0.25, 1: 0.15})),
    "lognormal on 25s, 10s and 5s": (*SKEWED, heaped({25: 0.3, 10: 0.4, 5: 0.3})),
    "half to tens, the rest exact": (*PULSE, heaped({10: 0.5, 1e-9: 0.5})),
    "Weibull, knots to km/h": (
        "weibull",
        stats.weibull_min(2, scale=15),
        lambda x, rng: np.round(to_step(x, 1.852)),
    ),
}
MEMBERS = {
    "exponential": stats.expon(),
    "weibull": stats.weibull_min(2),
    "lognormal": stats.lognorm(1),
    "gamma": stats.gamma(2),
    "loglogistic": stats.fisk(3),
    "gev": stats.genextreme(-0.1),
    "weibull3": stats.weibull_min(2.5, loc=4),
    "genpareto": stats.genpareto(0.1),
    "inverse_gaussian": stats.invgauss(0.5),
}


def as_grid(x):
    return xr.DataArray(x, dims=["sample", "unit"])


def rejections(x, dist, test="smooth"):
    """The percentages rejected with any status, and with `ok`."""
    result = as_grid(x).gof.test(dist, test, dim="unit", resolution="auto")
    is_rejected = result["pvalue"] <= 0.05
    is_trusted = is_rejected & (result["status"] == "ok")
    return 100 * is_rejected.mean().item(), 100 * is_trusted.mean().item()


def misses(x, dist, truth):
    """The worst end's percentage of misses with any status and with `ok`, and that flagged."""
    result = as_grid(x).gof.estimate(dist, quantile=QUANTILES, dim="unit", resolution="auto")
    result = result.squeeze().transpose("sample", ...)
    true, is_ok = truth.ppf(QUANTILES), result["status"].values == "ok"
    ends = np.array([result["lower"].values > true, result["upper"].values < true])
    worst = [missed.mean(axis=1).max() for missed in (ends, ends & is_ok)]
    return 100 * np.array([*worst, 1 - is_ok.mean()])


def skewed_like(dist, truth, shape, rng):
    """A gamma(16) with the normal's mean and spread, or for other families with that of log x."""
    z = (rng.gamma(16, size=shape) - 16) / 4
    if dist == "normal":
        return truth.mean() + truth.std() * z
    return truth.ppf(stats.norm.cdf(z.clip(max=7)))


def study(dist, truth, record, n, samples):
    rng = np.random.default_rng(n)
    x = record(truth.rvs((samples, n), random_state=rng), rng)
    row = dict(zip(["smooth any", "smooth"], rejections(x, dist), strict=True))
    row |= zip(["hazard any", "hazard"], rejections(x, dist, "hazard"), strict=True)
    row |= zip(["miss any", "miss", "flagged"], misses(x, dist, truth), strict=True)
    row |= zip(["own any", "own", "own flagged"], misses(x, "empirical", truth), strict=True)
    if n <= 250:
        other = skewed_like(dist, truth, x.shape, rng)
        row |= zip(["power any", "power"], rejections(record(other, rng), dist), strict=True)
        row["untied"] = rejections(other, dist)[0]
    return row


def small_samples(samples):
    rng, sizes = np.random.default_rng(0), (5, 10, 20, 50)
    levels = {
        dist: [rejections(truth.rvs((samples, n), random_state=rng), dist)[1] for n in sizes]
        for dist, truth in MEMBERS.items()
    }
    return pd.DataFrame(levels, index=sizes).T


if __name__ == "__main__":
    warnings.simplefilter("ignore", gof.GofWarning)
    gof.set_options(threads=1, progress=False)
    samples = int(sys.argv[1]) if sys.argv[1:] else 1000
    for name, design in DESIGNS.items():
        rows = {n: study(*design, n, samples if n <= 250 else samples // 4) for n in SIZES}
        print(name, pd.DataFrame(rows).T.round(1).to_string(na_rep=""), sep="\n", flush=True)
    print(small_samples(samples).round(1).to_string())
