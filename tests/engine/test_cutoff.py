"""Records of failures only."""

import designs
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, stats

import gofaccessor as gof
from tests.helpers import assert_level, compared, quietly


def test_the_fit_maximises_the_truncated_likelihood(rng):
    (x,), arguments = designs.failures_only(stats.lognorm(1, scale=30), rng, 1, 300)
    (cutoff,) = arguments["cutoff"]

    def cost(point):
        frozen = stats.lognorm(point[1], scale=np.exp(point[0]))
        return (frozen.logcdf(cutoff) - frozen.logpdf(x)).sum()

    best, row = optimize.minimize(cost, [3, 1]), compared(x, "lognormal", None, cutoff=cutoff)
    assert row["test"] == "hazard"
    assert_allclose(row[["est_mu", "est_sigma", "loglik"]].tolist(), [*best.x, -best.fun], 1e-5)


def test_a_cutoff_is_an_entry_in_a_mirror(rng):
    (x,), arguments = designs.failures_only(stats.gumbel_r(), rng, 1, 200)
    (cutoff,), survived, z = arguments["cutoff"], rng.random(200) < 0.2, rng.normal(size=200) / 9
    forwards = compared(x, "gumbel_max", cutoff=cutoff, event=~survived, covariates=z)
    mirrored = compared(-x, "gumbel_min", entry=-cutoff, below=survived, covariates=z)
    columns = ["statistic", "pvalue", "loglik"]
    assert_allclose(forwards[columns].tolist(), mirrored[columns].tolist(), 1e-6)


@pytest.mark.parametrize(
    ("dist", "source"), [("weibull", stats.weibull_min(1.5)), ("poisson", stats.poisson(8))]
)
def test_level(dist, source, rng):
    with quietly():
        result = designs.run(*designs.failures_only(source, rng, 1500, 150), dist)
    assert_level(result["reject"].sum(), result["pvalue"].count())


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"cutoff": [9, 9, 2.5, 9]}, r"the value, 3, lies beyond the cutoff, 2\.5.*row 2"),
        ({"cutoff": 4, "event": [1, 1, 1, 0]}, "row 3"),
        ({"cutoff": 4, "resolution": 1, "rounding": "down"}, "add resolution"),
        ({"cutoff": 9, "entry": 0}, "cannot be used together"),
    ],
)
def test_contradictions(arguments, message):
    with pytest.raises(ValueError, match=message):
        gof.test([1, 2, 3, 4], "weibull", **arguments)
