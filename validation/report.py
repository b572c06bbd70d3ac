"""How often a report's leading limits miss: `python validation/report.py [samples] [words]`.

For the quantiles 0.1, 0.5 and 0.99, each cell gives the percentages of all samples in which the
lower and the upper end of the leading 95% interval miss, whatever its status. `own` is the
percentage of those rows that the data's own estimate leads. Rounding is to the nearest quarter of
the interquartile range. With `words`, only the designs whose names hold them are run.
"""

import sys

import numpy as np
import pandas as pd
from scipy import optimize, stats

import gofaccessor as gof
from gofaccessor.distributions import additive_weibull

SHARES = [0.1, 0.5, 0.99]
#: Each truth is a mixture, as a list of shares and distributions.
DEFAULTS = {
    "exponential": [(1, stats.expon())],
    "weibull": [(1, stats.weibull_min(2))],
    "lognormal": [(1, stats.lognorm(0.7))],
    "gamma": [(1, stats.gamma(3))],
    "loglogistic": [(1, stats.fisk(4))],
    "normal": [(1, stats.norm(10, 1))],
}
OTHERS = {
    "mixture": [(0.7, stats.norm(10, 1)), (0.3, stats.norm(13, 1.5))],
    "bathtub": [(1, additive_weibull(0.3, 5))],
    "heavy tail, Lomax": [(1, stats.lomax(2.5))],
    "heavy tail, Frechet": [(1, stats.invweibull(2))],
    "heavy tail, Student": [(1, stats.t(3, 100))],
    "2% outliers, near": [(0.98, stats.norm(10, 1)), (0.02, stats.norm(16, 2))],
    "2% outliers, far": [(0.98, stats.norm(10, 1)), (0.02, stats.norm(20, 2))],
}


def quantile(truth, share):
    return optimize.brentq(lambda x: sum(w * part.cdf(x) for w, part in truth) - share, 0, 1e3)


def misses(truth, n, is_rounded, samples, rng):
    shares, parts = zip(*truth, strict=True)
    draws = [part.rvs(samples * n, random_state=rng) for part in parts]
    x = np.choose(rng.choice(len(parts), samples * n, p=shares), draws)
    if is_rounded:
        step = float(f"{(quantile(truth, 0.75) - quantile(truth, 0.25)) / 4:.1g}")
        x = step * np.round(x / step)
    report = pd.Series(x).groupby(np.arange(samples * n) // n).gof.report(quantile=SHARES)
    rows = report.estimates.query("leads")
    true = rows["point"].map({share: quantile(truth, share) for share in SHARES})
    ends = pd.DataFrame({"lower": rows["lower"] > true, "upper": rows["upper"] < true})
    return ends.groupby(rows["point"]).mean().to_numpy(), (rows["dist"] == "empirical").mean()


if __name__ == "__main__":
    gof.set_options(progress=False)
    samples = int(sys.argv[1]) if sys.argv[1:] else 1000
    designs = [(name, truth, r) for name, truth in DEFAULTS.items() for r in (False, True)]
    designs += [(name, truth, False) for name, truth in OTHERS.items()]
    print(f"{'':32} own", *(f"{share:>9}" for share in SHARES))
    for n in (200, 1000):
        for name, truth, is_rounded in designs:
            if " ".join(sys.argv[2:]) in (words := f"{name}{', rounded' * is_rounded}, n = {n}"):
                rates, own = misses(truth, n, is_rounded, samples, np.random.default_rng(0))
                cells = ("{:4.1f},{:4.1f}".format(*100 * rate) for rate in rates)
                print(f"{words:32}{own:4.0%}", *cells, flush=True)
