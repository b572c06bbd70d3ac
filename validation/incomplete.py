"""Level and power of 5% tests on censored and rounded samples."""

import warnings

import numpy as np
import pandas as pd
import xarray as xr
from scipy import stats

import gofaccessor as gof

SAMPLES = 10_000
WEIBULL, LOGNORMAL = stats.weibull_min(1.5, scale=10), stats.lognorm(0.8, scale=7.5)
EXPONENTIAL = stats.expon(scale=10)


def censor(lifetimes, limits):
    return np.minimum(lifetimes, limits), {"event": xr.DataArray(lifetimes <= limits)}


def designs(source, rng):
    """Censored samples have n = 40, about 40% of it censored unless the name says 70%."""
    shape = SAMPLES, 40
    lifetimes = source.rvs(shape, random_state=rng)
    yield "type I", *censor(lifetimes, source.ppf(0.6))
    yield "type II", *censor(lifetimes, np.sort(lifetimes)[:, [23]])
    yield "random, uniform", *censor(lifetimes, rng.uniform(0, 22, shape))
    yield "random, exponential", *censor(lifetimes, rng.exponential(16, shape))
    yield "random, exponential, 70%", *censor(lifetimes, rng.exponential(5, shape))
    rounded = source.rvs((SAMPLES, 200), random_state=rng).round()
    yield "rounded, n = 200", rounded, {"resolution": 1}


def rates(dist, source):
    for name, values, arguments in designs(source, np.random.default_rng(0)):
        # Type II samples share one null, whose error does not average out over them.
        n_sim = 199_999 if name == "type II" else 199
        result = xr.DataArray(values).gof.test(
            dist, ["ks", "cvm", "ad"], dim="dim_1", n_sim=n_sim, **arguments
        )
        yield (
            result["reject"]
            .where(result["pvalue"].notnull())
            .mean("dim_0")
            .to_series()
            .rename(name)
        )


if __name__ == "__main__":
    warnings.simplefilter("ignore", gof.GofWarning)
    gof.set_options(progress=False)
    for title, dist, source in [
        ("Weibull level", "weibull", WEIBULL),
        ("Weibull power against a lognormal", "weibull", LOGNORMAL),
        ("Exponential level", "exponential", EXPONENTIAL),
    ]:
        print(
            title, (100 * pd.concat(rates(dist, source), axis=1).T).round(1), sep="\n", flush=True
        )
