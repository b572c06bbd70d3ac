"""Counts of rounded, censored lives. A simulated fleet of a million, in about a hundred rows."""

import numpy as np
import pandas as pd

import gofaccessor  # noqa: F401  (registers .gof)

rng = np.random.default_rng(0)
found = np.ceil(300 * rng.weibull(1.8, 10**6))  # at the end of the month
in_service = rng.integers(1, 61, 10**6)
units = pd.DataFrame({"months": np.minimum(found, in_service), "failed": found <= in_service})
fleet = units.value_counts().reset_index(name="qty")

result = fleet.gof.compare(
    ["weibull", "lognormal"],
    columns="months",
    event="failed",
    weights="qty",
    resolution=1,
    rounding="up",
)
print(f"{len(fleet)} rows")
print(result[["dist", "n", "n_censored", "pvalue", "reject"]].round(3))
