"""How often the limits of a ratio of two groups miss: `python validation/versus.py [samples]`.

Each cell gives the percentages of the `ok` rows in which the lower and the upper end of a 95%
interval miss. Both should be 2.5.
"""

import sys
import warnings

import numpy as np
import pandas as pd
from scipy import stats

import gofaccessor as gof

WEIBULLS = stats.weibull_min(1.1, scale=1000), stats.weibull_min(3.2, scale=1100)
LOGNORMALS = stats.lognorm(0.5, scale=900), stats.lognorm(1.2, scale=500)
NORMALS = stats.norm(800, 300), stats.norm(1000, 100)
LIFETIMES = ["weibull", "lognormal", "gamma"]
#: The two groups' distributions and sizes, the age at which the test stops, and what is fitted.
DESIGNS = {
    "Weibull, 6 and 6": (WEIBULLS, (6, 6), np.inf, "weibull"),
    "Weibull, 8 and 100": (WEIBULLS, (8, 100), np.inf, "weibull"),
    "Weibull, 40 and 40, stopped": (WEIBULLS, (40, 40), 900, "weibull"),
    "The same, combined": (WEIBULLS, (40, 40), 900, LIFETIMES),
    "Lognormal, 10 and 20": (LOGNORMALS, (10, 20), np.inf, "lognormal"),
    "Normal, 10 and 10": (NORMALS, (10, 10), np.inf, "normal"),
    "Empirical, 60 and 100": (WEIBULLS, (60, 100), np.inf, "empirical"),
}
ASKED = {"quantile": [0.1, 0.5], "cdf": 800}


def misses(groups, sizes, stop, dists, samples, rng):
    draws = [g.rvs((samples, n), random_state=rng) for g, n in zip(groups, sizes, strict=True)]
    lives = np.hstack(draws).ravel()
    frame = pd.DataFrame({"life": lives.clip(max=stop), "failed": lives < stop})
    frame["trial"] = np.arange(samples).repeat(sum(sizes))
    frame["group"] = np.tile(np.repeat(["A", "B"], sizes), samples)
    rows = frame.groupby(["trial", "group"]).gof.estimate(
        dists, event="failed", versus={"group": "A"}, combine=dists == LIFETIMES, **ASKED
    )
    rows = rows[(rows["dist"] == rows["dist"].iloc[-1]) & (rows["status"] == "ok")]
    first, second = ([*each.ppf(ASKED["quantile"]), each.cdf(ASKED["cdf"])] for each in groups)
    true = rows["point"].map(dict(zip([0.1, 0.5, 800], np.divide(second, first), strict=True)))
    ends = pd.DataFrame({"lower": rows["lower"] > true, "upper": rows["upper"] < true})
    return ends.groupby(rows["point"]).mean().to_numpy()


if __name__ == "__main__":
    warnings.simplefilter("ignore", gof.GofWarning)
    gof.set_options(progress=False)
    samples = int(sys.argv[1]) if sys.argv[1:] else 4000
    print(f"{'':30}{'B10':>10}{'median':>10}{'cdf':>10}")
    for name, design in DESIGNS.items():
        rates = misses(*design, samples, np.random.default_rng(0))
        print(f"{name:30}", *("{:4.1f},{:4.1f}".format(*100 * rate) for rate in rates), flush=True)
