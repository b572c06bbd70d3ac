import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import gofaccessor as gof
from tests.helpers import numbers

AGES, NONE_FAILED = np.array([800.0, 1000, 1200]), {"event": [0, 0, 0], "confidence": 0.9}


def test_a_demonstration_with_a_known_shape():
    scale = np.sqrt((AGES**2).sum() / -np.log(0.05))
    least = stats.weibull_min(2, scale=scale)
    asked = {"quantile": 0.1, "cdf": [500, -1], "mean": True, **NONE_FAILED}
    result = gof.estimate(AGES, "weibull", fixed={"shape": 2}, **asked)
    assert set(result["status"] + " " + result["fitted_by"]) == {"ok limit"}
    expected = [
        [np.inf, 329.1265, np.inf],
        [0, 0, least.cdf(500)],
        [0, 0, 0],
        [np.inf, least.mean(), np.inf],
    ]
    assert_allclose(result[["estimate", "lower", "upper"]], expected, 1e-6)
    assert_allclose(numbers(AGES, "weibull_min", fixed={"c": 2, "loc": 0}, **asked), expected, 1e-6)


def test_counts_that_are_all_at_an_end():
    assert_allclose(numbers([0] * 30, "poisson", confidence=0.9), [[0, 0, -np.log(0.05) / 30]])
    assert_allclose(numbers([1] * 20, "geometric"), [[1, 0.025 ** (1 / 20), 1]])
    assert_allclose(numbers([10] * 2, "binom", fixed={"n": 10}), [[1, 0.025 ** (1 / 20), 1]])


def test_non_detects_alone():
    limits = np.array([0.5, 0.5, 1])
    estimate, lower, upper = numbers(limits, "lognormal", below=[1] * 3, fixed={"sigma": 1})[0]
    assert estimate == lower == -np.inf
    assert stats.norm.cdf(np.log(limits) - upper).prod() == pytest.approx(0.025)


def test_only_the_time_since_entry_counts():
    found = numbers(AGES, "exponential", entry=500, **NONE_FAILED)
    assert found[0, 1] == pytest.approx(1500 / -np.log(0.05))


def test_groups_with_and_without_failures():
    data = pd.DataFrame({"g": [0, 0, 1, 1], "x": [5.0, 9, 5, 9], "failed": [0, 0, 1, 0]})
    result = data.groupby("g").gof.estimate("exponential", event="failed")
    assert result["estimate"].tolist() == [np.inf, pytest.approx(14)]
    assert result["fitted_by"].tolist() == ["limit", "likelihood"]


@pytest.mark.parametrize(
    ("dist", "arguments", "status", "advice"),
    [
        ("weibull", {}, "no_fit", "give it in fixed="),
        ("weibull", {"fixed": {"scale": 2000}}, "no_fit", "leave the scale or the location free"),
        ("exponential", {"covariates": AGES}, "no_fit", "no unit has failed"),
        (
            "exponential",
            {"clusters": np.array([0, 0, 1])},
            "unreliable",
            "one unit of each cluster",
        ),
    ],
)
def test_what_has_no_sure_limit_says_why(dist, arguments, status, advice):
    with pytest.warns(gof.GofWarning, match=advice):
        assert set(gof.estimate(AGES, dist, **arguments, **NONE_FAILED)["status"]) == {status}
