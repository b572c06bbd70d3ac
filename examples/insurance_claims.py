"""Late entry. Simulated losses are reported only above a deductible, and paid up to a limit."""

import numpy as np
import pandas as pd

import gofaccessor  # noqa: F401  (registers .gof)

rng = np.random.default_rng(0)
losses = pd.DataFrame(
    {"loss": rng.lognormal(7, 1.2, 3000), "deductible": rng.choice([250, 500, 1000], 3000)}
)
claims = losses.query("loss > deductible")
claims = claims.assign(under_limit=claims["loss"] < 20_000, loss=claims["loss"].clip(upper=20_000))

for entry in (None, "deductible"):
    row = claims.gof.test("lognormal", "hazard", columns="loss", event="under_limit", entry=entry)
    print(f"entry={entry}: p = {row['pvalue'].item():.3f}, sigma = {row['est_sigma'].item():.2f}")
