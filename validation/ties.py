"""How rounding inflates the level of a 5% test, and where the status `ties` steps in.

True-null samples are rounded ever more coarsely and tested without `resolution`. For each test,
this prints the highest level among designs that mostly go unflagged.
"""

import warnings

import numpy as np
import pandas as pd
import xarray as xr

import gofaccessor as gof

SAMPLES = 20_000
SIZES = 10, 20, 50, 200, 1000
STEPS = 2.0 ** np.arange(-11, 0.1, 0.5)  # in standard deviations
NULLS = {
    "normal": lambda rng, shape: rng.normal(size=shape),
    "weibull": lambda rng, shape: rng.weibull(1.5, shape) / 0.613,
}


def measure(dist, n):
    exact = NULLS[dist](np.random.default_rng(n), (SAMPLES, n))
    for step in STEPS:
        # Midpoints, so that no lifetime is rounded to zero.
        rounded = xr.DataArray((np.floor(exact / step) + 0.5) * step, dims=["sample", "unit"])
        result = rounded.gof.test(dist, ["ks", "ad", "chen"], dim="unit")
        rates = {"level": result["reject"], "flagged": result["status"] == "ties"}
        rates["unflagged_rejections"] = result["reject"] & (result["status"] == "ok")
        yield xr.Dataset(rates).mean("sample").to_dataframe().assign(dist=dist, n=n, step=step)


if __name__ == "__main__":
    warnings.simplefilter("ignore", gof.GofWarning)
    gof.set_options(progress=False)
    designs = pd.concat(d for dist in NULLS for n in SIZES for d in measure(dist, n)).reset_index()
    by = ["test", "n"]
    summary = {
        "highest level while most are unflagged": designs.query("flagged < 0.5")
        .groupby(by)["level"]
        .max(),
        "lowest level once most are flagged": designs.query("flagged >= 0.5")
        .groupby(by)["level"]
        .min(),
        "most rejections with status ok": designs.groupby(by)["unflagged_rejections"].max(),
    }
    print(pd.DataFrame(summary).round(3).to_string())
