"""The GEV at Port Pirie (Coles 2001), then a map of its fit over simulated rainfall maxima."""

import numpy as np
import xarray as xr
from matplotlib import pyplot
from scipy import stats

import gofaccessor as gof

sea = gof.datasets.load("port_pirie").gof.test("gev", columns="metres")
print(sea[["pvalue", "est_shape", "est_loc", "est_scale"]].round(3))

rng = np.random.default_rng(0)
coords = {"lat": np.arange(10.0, 40), "lon": np.arange(100.0, 140), "year": np.arange(1925, 2025)}
shape = [len(values) for values in coords.values()]
rain = xr.DataArray(stats.genextreme(-0.05, 60, 15).rvs(shape, random_state=rng), coords)
# In the south-east, a cyclone brings a second kind of maximum in one year in five.
cyclone = (rain["lat"] < 22) & (rain["lon"] > 124) & (rain.copy(data=rng.random(shape)) < 0.2)
rain = rain.where(~cyclone, rng.normal(200, 15, shape))

result = rain.gof.test("gev", dim="year", adjust="fdr_bh").sel(test="ad", drop=True)
print(f"\n{result['reject'].sum().item()} of {result['reject'].size:,} cells are rejected")

figure, (left, right) = pyplot.subplots(1, 2, figsize=(10, 3.5), layout="constrained")
result["pvalue"].plot(ax=left, levels=[0, 0.001, 0.01, 0.05, 1])
result["est_shape"].where(~result["reject"]).plot(ax=right)
figure.savefig("gev_grid.png")
print("Saved gev_grid.png")
