"""Re-run the papers' simulation studies, and print our rejection rates beside theirs.

    python validation/papers.py          one sample size and a few alternatives per table
    python validation/papers.py --all    every cell

`printed/` holds the papers' figures in percent. A column is a test, with any setting after a space.
"""

import argparse
import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr
from scipy import stats

import gofaccessor as gof
from gofaccessor import distributions


class Study(NamedTuple):
    dist: str
    samples: int
    quick_n: int
    method: str


STUDIES = {
    "bracquemond": Study("geometric", 2_000, 40, "asymptotic"),
    "bracquemond_t0": Study("geometric", 2_000, 40, "asymptotic"),
    "giles": Study("akash", 10_000, 50, "asymptotic"),
    "krit": Study("weibull", 50_000, 50, "auto"),
    "mian_paul": Study("exponential", 20_000, 20, "asymptotic"),
}
BOOTSTRAPPED = {"geometric": ("cvm", "ad", "rpo", "bh")}


def lognormal_mixture(c):
    return lambda rng, shape: rng.exponential(size=shape) * rng.lognormal(0, c, shape)


ALTERNATIVES = {
    "akash": distributions.akash,
    "discrete_weibull": distributions.discrete_weibull,
    "exponential": lambda rate: stats.expon(scale=1 / rate),
    "gamma": lambda shape, rate: stats.gamma(shape, scale=1 / rate),
    "gamma_by_c": lambda c: stats.gamma(1 / c),
    "gamma_mixture": lambda c: stats.lomax(1 / c) if c else stats.expon(),
    "geometric": stats.geom,
    "halfnormal": lambda mean: stats.halfnorm(scale=mean * np.sqrt(np.pi / 2)),
    "inverse_gamma": stats.invgamma,
    "lindley": distributions.lindley,
    "lognormal": lambda mu, sigma: stats.lognorm(sigma, scale=np.exp(mu)),
    "lognormal_mixture": lognormal_mixture,
    "nakagami": lambda shape, spread: stats.nakagami(shape, scale=np.sqrt(spread)),
    "shifted_zip": distributions.shifted_zip,
    "weibull": lambda shape, scale: stats.weibull_min(shape, scale=scale),
    "weibull_by_c": lambda c: stats.weibull_min(1 / c),
}


def rerun(study, row):
    """Our rates, in percent, for one printed row."""
    name, _, arguments = row["alternative"].rstrip(")").partition("(")
    alternative = ALTERNATIVES[name](*map(float, arguments.split()))
    calls = {}
    for column in row.index[3:]:
        test, _, setting = column.partition(" ")
        method = "bootstrap" if test in BOOTSTRAPPED.get(study.dist, ()) else study.method
        calls.setdefault((method, setting), {})[column] = test
    ours = {}
    with gof.set_options(threads=1, progress=False), warnings.catch_warnings():
        warnings.simplefilter("ignore", gof.GofWarning)  # samples of all ones are left out
        for (method, setting), tests in calls.items():
            rates = rejection_rates(study, row, alternative, list(tests.values()), method, setting)
            ours |= dict(zip(tests, 100 * rates.values.ravel(), strict=True))
    return ours


def rejection_rates(study, row, alternative, tests, method, setting):
    key, _, value = setting.partition("=")
    if key == "t0":  # `power` takes no options
        draws = xr.DataArray(alternative.rvs((study.samples, row["n"]), random_state=row["n"]))
        options = {"t0": float(value)}
        result = draws.gof.test(study.dist, tests, dim="dim_1", method=method, options=options)
        return result["reject"].mean("dim_0")
    return gof.power(
        study.dist,
        tests,
        {row["alternative"]: alternative},
        row["n"],
        alpha=float(value or 0.05),
        method=method,
        n_rep=study.samples,
    )


def compare(name, everything, executor):
    study = STUDIES[name]
    printed = pd.read_csv(Path(__file__).with_name("printed") / f"{name}.csv")
    if not everything:
        printed = printed[printed["n"] == study.quick_n].groupby("table").nth(slice(3, None, 3))
    rows = [row for _, row in printed.iterrows()]
    ours = pd.DataFrame(executor.map(rerun, [study] * len(rows), rows), index=printed.index)
    keys = ["table", "alternative", "n"]
    cells = printed.melt(keys, var_name="test", value_name="printed")
    cells["ours"] = ours[printed.columns[3:]].melt()["value"]
    # Three standard errors of the difference, plus the printed figure's rounding.
    rate = (cells["printed"] + cells["ours"]) / 2
    allowed = 3 * np.sqrt(2 * rate * (100 - rate) / study.samples) + 0.05
    return cells.assign(agrees=(cells["ours"] - cells["printed"]).abs() <= allowed)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("studies", nargs="*", default=list(STUDIES), help=", ".join(STUDIES))
    parser.add_argument("--all", action="store_true", help="run every cell")
    arguments = parser.parse_args()
    with ProcessPoolExecutor() as executor:
        for name in arguments.studies:
            started = time.perf_counter()
            cells = compare(name, arguments.all, executor)
            print(cells.round(2).to_string(index=False))
            print(cells.groupby("test", sort=False)["agrees"].agg(["sum", "size"]).T.to_string())
            seconds = time.perf_counter() - started
            agree = cells["agrees"].sum()
            print(f"{name}: {agree} of {len(cells)} cells agree, in {seconds:.0f} s\n", flush=True)


if __name__ == "__main__":
    main()
