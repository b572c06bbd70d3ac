"""Levels of 5% tests on complete samples, and the share with no fit, as percentages.

The families with tables get 20,000 samples a case. Counts get 4,000, each with its own simulation.
"""

import sys
import warnings

import numpy as np
import pandas as pd
from designs import rejected, run
from scipy import stats

import gofaccessor as gof
from gofaccessor import distributions

XI = -0.4, -0.2, 0, 0.2, 0.4
CASES = {
    "logistic": {"": stats.logistic()},
    "loglogistic": {"": stats.fisk(2)},
    "frechet": {"": stats.invweibull(2)},
    "weibull3": {shape: stats.weibull_min(shape, loc=1) for shape in (1.2, 2, 3.5, 6)},
    "gev": {xi: stats.genextreme(-xi) for xi in XI},
    "genpareto": {xi: stats.genpareto(xi) for xi in XI},
    "inverse_gaussian": {phi: stats.invgauss(1 / phi) for phi in (0.2, 1, 10)},
    "lindley": {theta: distributions.lindley(theta) for theta in (0.1, 1, 5)},
    "poisson": {mu: stats.poisson(mu) for mu in (2, 20)},
    "negative_binomial": {size: stats.nbinom(size, size / (size + 5)) for size in (0.7, 3)},
    "discrete_weibull": {beta: distributions.discrete_weibull(0.9, beta) for beta in (0.8, 1.5)},
}


def levels(dist):
    for shape, source in CASES[dist].items():
        for n in (20, 50, 200):
            samples = 4000 if hasattr(source, "pmf") else 20_000
            x = source.rvs((samples, n), random_state=np.random.default_rng(0))
            # Samples with one sum share a conditional null, whose error would not average out.
            result = run(x, {}, dist, ["ks", "cvm", "ad"], n_sim=1999 if dist == "poisson" else 199)
            no_fit = (result["status"] == "no_fit").mean().item()
            yield {"shape": shape, "n": n, **(100 * rejected(result)), "no_fit": 100 * no_fit}


if __name__ == "__main__":
    warnings.simplefilter("ignore", gof.GofWarning)
    gof.set_options(progress=False)
    for dist in sys.argv[1:] or CASES:
        print(
            dist, pd.DataFrame(levels(dist)).round(2).to_string(index=False), sep="\n", flush=True
        )
