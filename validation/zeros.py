"""The coverage of limits with `zeros="apart"`: `python validation/zeros.py [samples]`.

Each cell gives the percentages of `ok` rows in which the lower and the upper end of a 95% interval
miss. The quantile `near` lies 0.05 above the true share of zeros.
"""

import sys
import warnings

import numpy as np
import xarray as xr
from designs import ok_and_missed
from scipy import stats

import gofaccessor as gof

#: The family, its true member, the size, the share of true zeros, and any step or censoring time.
DESIGNS = [
    ("gamma", stats.gamma(0.8, scale=8), 200, 0.7, {}),
    ("gamma", stats.gamma(0.8, scale=8), 100, 0.4, {"step": 1}),
    ("lognormal", stats.lognorm(1), 25, 0.1, {}),
    ("lognormal", stats.lognorm(1.5), 50, 0.5, {}),
    ("weibull", stats.weibull_min(1.5), 40, 0.3, {}),
    ("weibull", stats.weibull_min(1.5), 100, 0.2, {"stop": 1.5}),
    ("exponential", stats.expon(), 30, 0.02, {}),
    ("normal", stats.norm(10, 1), 25, 0.1, {}),
]


def misses(design, samples, rng):
    family, truth, n, share, recorded = design
    x = truth.rvs((samples, n), random_state=rng) * (rng.random((samples, n)) > share)
    arguments, edge = {"zeros": "apart", "dim": "dim_1"}, 0
    if step := recorded.get("step"):
        x, edge = step * np.round(x / step), step / 2
        arguments |= {"resolution": step, "rounding": "nearest"}
    if stop := recorded.get("stop"):
        x, arguments["event"] = x.clip(max=stop), xr.DataArray(x < stop)
    zeros, far = share + (1 - share) * truth.cdf(edge), truth.ppf(0.9)
    shares = np.array([zeros + 0.05, 0.9, 0.99])
    asked = {"quantile": shares, "mean": True, "sf": far}
    true = [
        *truth.ppf((shares - share) / (1 - share)),
        (1 - share) * truth.expect(lb=edge),
        (1 - share) * 0.1,
    ]
    found = xr.DataArray(x).gof.estimate(family, **asked, **arguments).isel(dist=0)
    return ok_and_missed(found, true)


if __name__ == "__main__":
    warnings.simplefilter("ignore", gof.GofWarning)
    gof.set_options(progress=False)
    samples = int(sys.argv[1]) if sys.argv[1:] else 4000
    print(f"{'':46}ok", *(f"{name:>9}" for name in ("near", "0.9", "0.99", "mean", "sf")))
    for design in DESIGNS:
        ok, rates = misses(design, samples, np.random.default_rng(0))
        words = "{0}, n = {2}, {3:.0%} zeros {4}".format(*design)
        print(
            f"{words:44}{ok:4.0%}", *("{:4.1f},{:4.1f}".format(*100 * r) for r in rates), flush=True
        )
