"""Level and power of 5% Weibull tests on censored and rounded samples."""

import warnings

import numpy as np
import pandas as pd
import xarray as xr
from scipy import stats

import gofaccessor as gof

SAMPLES = {"level": 4000, "power": 1000}
SOURCES = {"level": stats.weibull_min(1.5, scale=10), "power": stats.lognorm(0.8, scale=7.5)}


def censor(lifetimes, limits):
    return np.minimum(lifetimes, limits), {"event": xr.DataArray(lifetimes <= limits)}


def designs(source, rng, samples):
    """Censored samples have n = 40, about 40% of it censored."""
    lifetimes = source.rvs((samples, 40), random_state=rng)
    yield "type I", *censor(lifetimes, source.ppf(0.6))
    yield "type II", *censor(lifetimes, np.sort(lifetimes)[:, [23]])
    yield "random", *censor(lifetimes, rng.uniform(0, 22, lifetimes.shape))
    yield (
        "rounded, n = 200",
        source.rvs((samples, 200), random_state=rng).round(),
        {"resolution": 1},
    )


def rates():
    for measure, source in SOURCES.items():
        for name, values, arguments in designs(source, np.random.default_rng(0), SAMPLES[measure]):
            # With 399 replicates, 5% is an attainable level.
            result = xr.DataArray(values).gof.test(
                "weibull", ["ks", "cvm", "ad"], dim="dim_1", n_sim=399, **arguments
            )
            rate = result["reject"].mean("dim_0").to_series()
            yield rate.rename((measure, name))


if __name__ == "__main__":
    warnings.simplefilter("ignore", gof.GofWarning)
    gof.set_options(progress=False)
    print((100 * pd.concat(rates(), axis=1).T).round(1).to_string())
