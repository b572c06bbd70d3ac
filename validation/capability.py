"""The coverage of the limits that `spec` gives: `python validation/capability.py [samples]`.

Each cell gives the percentages of `ok` rows in which the lower and the upper end of a 95% interval
miss. The specification limits lie where a normal's would at the z that are shown.
"""

import sys
import warnings
from itertools import product

import numpy as np
import xarray as xr
from designs import ok_and_missed
from scipy import stats

import gofaccessor as gof

TRUTHS = {
    "normal": stats.norm(10, 1),
    "lognormal": stats.lognorm(0.5),
    "weibull": stats.weibull_min(2.5),
    "gamma": stats.gamma(4),
}
#: The family, its true member, the two z, the size, and any share of zeros or of survivors.
DESIGNS = [
    (family, truth, z, n, {})
    for (family, truth), z, n in product(TRUTHS.items(), [(2, 2), (4, 4), (5, 3)], [10, 30, 200])
] + [
    ("exponential", stats.expon(), (2, 2), 30, {}),
    ("exponential", stats.expon(), (1.5, 2.16), 30, {}),  # No other scale has less outside.
    ("poisson", stats.poisson(20), (2, 2), 30, {}),
    ("weibull", TRUTHS["weibull"], (3, 3), 30, {"survivors": 0.3}),
    ("lognormal", TRUTHS["lognormal"], (2, 2), 50, {"zeros": 0.03}),
    ("lognormal", TRUTHS["lognormal"], (np.inf, 3), 50, {"zeros": 0.3}),
    ("empirical", TRUTHS["gamma"], (1.5, 1.5), 50, {}),
    ("empirical", TRUTHS["gamma"], (1.5, 1), 200, {"survivors": 0.1}),
]


def misses(design, samples, rng):
    family, truth, (z_lower, z_upper), n, recorded = design
    lower, upper = truth.ppf(stats.norm.sf(z_lower)), truth.isf(stats.norm.sf(z_upper))
    x, arguments = truth.rvs((samples, n), random_state=rng), {"dim": "dim_1"}
    if zeros := recorded.get("zeros", 0):
        x, arguments["zeros"] = x * (rng.random(x.shape) > zeros), "apart"
    if survivors := recorded.get("survivors"):
        ends = np.where(rng.random(x.shape) < 2 * survivors, rng.permutation(x), np.inf)
        x, arguments["event"] = np.minimum(x, ends), xr.DataArray(x <= ends)
    below = zeros * (lower > 0) + (1 - zeros) * truth.cdf(np.nextafter(lower, -np.inf))
    above = (1 - zeros) * truth.sf(upper)
    true = [below, above, below + above, stats.norm.isf(max(below, above)) / 3]
    found = xr.DataArray(x).gof.estimate(family, spec=(lower, upper), **arguments).isel(dist=0)
    return ok_and_missed(found, true)


if __name__ == "__main__":
    warnings.simplefilter("ignore", gof.GofWarning)
    gof.set_options(progress=False)
    samples = int(sys.argv[1]) if sys.argv[1:] else 4000
    print(f"{'':58}ok", *(f"{name:>9}" for name in ("below", "above", "outside", "ppk")))
    for seed, design in enumerate(DESIGNS):
        ok, rates = misses(design, samples, np.random.default_rng(seed))
        words = "{0}, z = {2}, n = {3} {4}".format(*design).removesuffix(" {}")
        cells = ("{:4.1f},{:4.1f}".format(*100 * rate) for rate in rates)
        print(f"{words:54}{ok:6.1%}", *cells, flush=True)
