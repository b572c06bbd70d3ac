"""Level and power of the hazard test at 5%, as percentages. It takes a few minutes."""

import warnings

import numpy as np
import pandas as pd
from designs import DESIGNS, NULLS, censored_alternatives, randomly_censored, rejected, run
from scipy import stats

import gofaccessor as gof
from gofaccessor import distributions

SAMPLES = 20_000
OTHER_NULLS = {
    "normal": stats.norm(5, 2),
    "gumbel_min": stats.gumbel_l(),
    "gumbel_max": stats.gumbel_r(),
    "logistic": stats.logistic(),
    "loglogistic": stats.fisk(2),
    "frechet": stats.invweibull(2),
    "akash": distributions.akash(1),
    "lindley": distributions.lindley(1),
    "inverse_gaussian": stats.invgauss(0.5),
    "weibull3": stats.weibull_min(2, loc=3),
    "gev": stats.genextreme(-0.1),
    "genpareto": stats.genpareto(0.1),
    "geometric": stats.geom(0.2),
    "poisson": stats.poisson(4),
    "negative_binomial": stats.nbinom(2, 0.3),
    "discrete_weibull": distributions.discrete_weibull(0.95, 1.5),
}


def level(dist, source, design, samples=SAMPLES):
    return 100 * rejected(run(*design(source, np.random.default_rng(0), samples), dist)).item()


def by_design():
    return pd.DataFrame(
        {name: {dist: level(dist, source, design) for dist, source in NULLS.items()}
         for name, design in DESIGNS.items()}
    ).T  # fmt: skip


def by_failures():
    def design(failures):
        return lambda *args: randomly_censored(*args, n=round(failures / 0.6), share=0.4)

    return pd.DataFrame(
        {dist: {k: level(dist, source, design(k)) for k in (6, 10, 20, 300)}
         for dist, source in NULLS.items()}
    )  # fmt: skip


def by_family():
    def design(n, share):
        return lambda *args: randomly_censored(*args, n=n, share=share)

    cases = {"n = 50": design(50, 1e-9), "n = 100, 40% censored": design(100, 0.4)}
    return pd.DataFrame(
        {name: {dist: level(dist, source, case, 10_000) for dist, source in OTHER_NULLS.items()}
         for name, case in cases.items()}
    )  # fmt: skip


def power():
    cases = censored_alternatives(np.random.default_rng(0), 4000)
    rates = {
        name: 100 * rejected(run(*case, "weibull", ["hazard", "ad"], n_sim=99))
        for name, case in cases.items()
    }
    table = pd.DataFrame(rates).T
    return pd.concat([table, table.mean().to_frame("mean").T])


if __name__ == "__main__":
    warnings.simplefilter("ignore", gof.GofWarning)
    gof.set_options(progress=False)
    for study in (by_design, by_failures, by_family, power):
        print(study.__name__, study().round(1).to_string(), sep="\n", flush=True)
