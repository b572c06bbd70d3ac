"""The interrupted life test of Chen (2014), on simulated lifetimes.

Thirty units run throughout, but failures 9 to 15 happen while nobody is watching, and the test ends
at failure 24.
"""

import numpy as np
import pandas as pd
from scipy import stats

import gofaccessor  # noqa: F401  (registers .gof)

specification = stats.weibull_min(2, loc=100, scale=500)  # a three-parameter Weibull
batches = {
    "as specified": specification,
    "wears out early": stats.weibull_min(5, loc=100, scale=250),
}

rng, seen = np.random.default_rng(2014), np.r_[1:9, 16:25]
log = pd.concat(
    pd.DataFrame(
        {"batch": name, "rank": seen, "hours": np.sort(source.rvs(30, random_state=rng))[seen - 1]}
    )
    for name, source in batches.items()
)

for dist in (specification, "weibull"):
    result = log.groupby("batch").gof.test(dist, "chen", rank="rank", size=30)
    print(result[["batch", "dist", "statistic", "pvalue", "reject"]].round(4).to_string(), "\n")
