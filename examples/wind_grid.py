"""A Weibull test in every cell of a synthetic wind-speed grid."""

import numpy as np
import xarray as xr

import gofaccessor  # noqa: F401  (registers .gof)

rng = np.random.default_rng(0)
coords = {"lat": np.arange(50.0, 56), "lon": np.arange(0.0, 40), "day": np.arange(365)}
shape = [len(values) for values in coords.values()]
speed = xr.DataArray(8 * rng.weibull(2, shape), coords, name="wind speed")

# North of 53°, storms triple the speed on one day in ten. Some readings are missing everywhere.
stormy = (speed["lat"] > 53) & (speed.copy(data=rng.random(shape)) < 0.1)
speed = speed.where(~stormy, 3 * speed).where(rng.random(shape) > 0.02)

result = speed.gof.test("weibull", dim="day", adjust="fdr_bh").sel(test="ad")
print("Share of cells rejected, and the mean fitted shape:")
print(result[["reject", "est_shape"]].mean("lon").drop_vars("test").to_dataframe().round(2))
