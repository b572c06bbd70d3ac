"""Small tools that many test modules use."""

import subprocess
import sys
import textwrap
import warnings
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

import gofaccessor as gof

DATA = Path(__file__).with_name("data")
ROOT = Path(__file__).parents[1]
CONTINUOUS = [
    "exponential",
    "weibull",
    "gamma",
    "lognormal",
    "normal",
    "gumbel_min",
    "gumbel_max",
    "akash",
]
NUMBERS = ["estimate", "lower", "upper"]
GENERAL = ["ks", "kuiper", "cvm", "watson", "ad", "chen"]

# The suite makes about a thousand Monte Carlo comparisons. At four standard errors each, chance
# alone would fail one in fewer than one in ten choices of seeds.
SIGMAS = 4


def margin(p, *counts):
    """The tolerance on a proportion p that was estimated from each of these numbers of draws."""
    return SIGMAS * np.sqrt(p * (1 - p) * sum(1 / count for count in counts))


@contextmanager
def quietly():
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", gof.GofWarning)
        yield


def dataset(name):
    """A shipped data set, with the regressors that its usual model needs."""
    data = gof.datasets.load(name)
    if name == "insulating_fluid":
        data["log_kv"] = np.log(data["voltage_kv"])
    if name == "motorettes":
        data["arrhenius"] = 11604.518 / (data["celsius"] + 273.15)
    return data


def one(values, dist, test="ad", **arguments):
    """The result row for one sample and one test."""
    return pd.Series(values).gof.test(dist, test, **arguments).iloc[0]


def compared(values, dist, test="hazard", **arguments):
    """The row that `compare` gives for one sample and one distribution."""
    return gof.compare(values, [dist], test, **arguments).iloc[0]


def numbers(data, dist, **arguments):
    """Each quantity's estimate and limits, as a row."""
    return gof.estimate(data, dist, **arguments)[NUMBERS].to_numpy()


def assert_level(rejected, tested, level=0.05):
    assert abs(rejected / tested - level) <= margin(level, tested)


def statistic(values, dist, test, **arguments):
    with quietly():
        return one(values, dist, test, n_sim=19, **arguments)["statistic"]


def by_row(rows, dist, tests="ad", **arguments):
    """Test each row of a 2-D array."""
    arguments = {k: xr.DataArray(v) if np.ndim(v) == 2 else v for k, v in arguments.items()}
    with quietly():
        return xr.DataArray(rows).gof.test(dist, tests, dim="dim_1", **arguments)


def python(code, **keywords):
    """Run code in a new interpreter in which warnings are errors, and return what it prints."""
    command = [sys.executable, "-W", "error", "-c", textwrap.dedent(code)]
    done = subprocess.run(command, capture_output=True, text=True, timeout=300, **keywords)
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()


def with_string_dtype(result):
    """Before pandas 3 text is stored as objects, but not by dask."""
    text = ["column", "dist", "test", "method", "status", "fitted_by", "departure", "quantity"]
    return result.astype(
        {name: "string" for name in text if result.dtypes.get(name) == np.dtype(object)}
    )
