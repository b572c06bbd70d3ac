import designs
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import gofaccessor as gof
from gofaccessor._nulls.chi_square_sum import ChiSquareSum
from tests.helpers import assert_level, margin, quietly

WEIBULL = designs.NULLS["weibull"]


def test_one_estimated_weight_gives_an_f_distribution():
    weights, f = np.array([[0, 2.0]] * 4), stats.f(1, 11)
    q = 2 * f.isf([0.5, 0.05, 1e-3, 1e-6])
    null = ChiSquareSum(weights, 11)
    assert_allclose(np.log(null.pvalue(q)), f.logsf(q / 2), rtol=0.03)
    assert_allclose(null.pvalue(null.side_critical(1, 0.05)), 0.05)


def test_clusters_change_only_the_null(rng):
    x, labels = rng.lognormal(size=120), np.arange(120) // 6
    plain, clustered = (gof.test(x, "lognormal", "hazard", **a) for a in ({}, {"clusters": labels}))
    same = ["statistic", "est_mu", "est_sigma"]
    assert_allclose(clustered[same], plain[same], 1e-7)
    assert clustered["pvalue"].item() != plain["pvalue"].item()


def test_copies_of_a_unit_in_its_cluster_add_no_evidence(rng):
    x, labels = rng.gamma(4, size=400), np.arange(400)
    once = gof.test(x, "weibull", clusters=labels)["pvalue"].item()
    with quietly():
        copied = gof.test(x.repeat(5), "weibull", clusters=labels.repeat(5))["pvalue"].item()
        weighted = gof.test(x, "weibull", clusters=labels, weights=np.full(400, 5))["pvalue"].item()
    assert copied == pytest.approx(weighted, 1e-6)
    assert np.log(copied) == pytest.approx(np.log(once), 0.15)


@pytest.mark.parametrize("observe", [designs.exactly, designs.withdrawn, designs.inspected])
def test_level_on_correlated_lots(observe, rng):
    values, arguments = designs.correlated_lots(WEIBULL, rng, 1500, 20, 10, observe=observe)
    assert_level(designs.run(values, arguments, "weibull")["reject"].sum(), 1500)


def test_level_with_a_covariate_and_with_one_parameter(rng):
    values, arguments = designs.correlated_lots(WEIBULL, rng, 1500, 30, 6)
    z = rng.normal(size=values.shape)
    assert_level(
        designs.run(values * np.exp(z), arguments | {"covariates": z}, "weibull")["reject"].sum(),
        1500,
    )
    values, arguments = designs.correlated_lots(stats.expon(), rng, 2000, 10, 20)
    assert_level(designs.run(values, arguments, "exponential")["reject"].sum(), 2000)


def test_the_blocks_that_the_warning_suggests_hold_the_level(rng):
    values, _ = designs.serial(WEIBULL, rng, 400, 1500, 0.9, 1)
    data = pd.DataFrame(values.T, pd.date_range("2020", periods=1500))
    with pytest.warns(gof.GofWarning, match="clusters=") as caught:
        data.gof.test("weibull")
    advice = str(caught[0].message).partition("clusters=")[2].partition("')")[0] + "')"
    rejected = data.gof.test("weibull", clusters=eval(advice))["reject"].mean()
    assert rejected < 0.05 + margin(0.05, 400)
