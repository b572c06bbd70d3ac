"""Non-detects. Simulated concentrations at two sites, from laboratories with different limits."""

import numpy as np
import pandas as pd

import gofaccessor  # noqa: F401  (registers .gof)

rng = np.random.default_rng(0)
water = pd.DataFrame({"site": np.repeat(["upstream", "downstream"], 150)})
true = rng.lognormal(-1, 0.7, 300)
true[(water["site"] == "downstream") & (rng.random(300) < 0.15)] *= 20  # occasional spills
limit = rng.choice([0.2, 0.3], 300)
water = water.assign(mg_per_l=np.maximum(true, limit), non_detect=true < limit)

result = water.groupby("site").gof.test("lognormal", columns="mg_per_l", below="non_detect")
print(result[["site", "n", "n_censored", "pvalue", "reject", "est_sigma"]].round(3))
