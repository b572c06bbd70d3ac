"""`smooth` against a direct evaluation, `ad`'s known limit, and its own simulated null."""

import numpy as np
import pytest
from numpy.polynomial import Legendre
from scipy import stats

import gofaccessor as gof
from gofaccessor._data import Intervals
from gofaccessor._families import FAMILIES
from gofaccessor._nulls.chi_square_sum import ChiSquareSum
from gofaccessor._samples.recorded import as_recorded
from gofaccessor._statistics.smooth import chi_square_weights, smooth
from tests.helpers import assert_level, by_row, one

POLYNOMIALS = {j: np.sqrt(2 * j + 1) * Legendre.basis(j, [0, 1]) for j in range(1, 5)}


def from_sums(sums, n):
    return sum(total**2 / n / (j * (j + 1)) for j, total in sums.items())


def test_statistic_of_exact_values(rng):
    x = rng.gamma(4, size=60)
    u = stats.norm(x.mean(), x.std()).cdf(x)
    expected = from_sums({j: h(u).sum() for j, h in POLYNOMIALS.items()}, len(x))
    assert one(x, "normal", "smooth")["statistic"] == pytest.approx(expected)


def test_a_rounded_value_is_spread_over_its_cell(rng):
    x, known = rng.gamma(2, size=60).round(), stats.gamma(2)
    low, high = known.cdf(x - 0.5), known.cdf(x + 0.5)
    integrals = {j: h.integ() for j, h in POLYNOMIALS.items()}
    sums = {j: ((h(high) - h(low)) / (high - low)).sum() for j, h in integrals.items()}
    assert one(x, known, "smooth", resolution=1)["statistic"] == pytest.approx(from_sums(sums, 60))


@np.errstate(all="ignore")
def test_weights_are_the_leading_ones_of_ad(rng):
    """Stephens (1976) gives the largest for a normal with both parameters estimated."""
    block = as_recorded(FAMILIES["normal"], Intervals.exact(rng.normal(size=(1, 50))))
    weights = chi_square_weights(block)[0][0, ::-1]
    assert weights[0] == pytest.approx(0.0984, rel=0.03)
    assert one(rng.random(50), stats.uniform(), "smooth")["critical_upper"] < 2.492  # All of `ad`.


@pytest.mark.parametrize("resolution", [None, 1])
def test_the_rule_agrees_with_simulation(rng, resolution):
    x = rng.normal(size=300)
    x = x.round() if resolution else x
    rule, simulated = (
        one(x, "normal", "smooth", resolution=resolution, method=method, n_sim=3999)
        for method in ("auto", "simulate")
    )
    assert (rule["method"], rule["n_sim"], simulated["n_sim"]) == ("asymptotic", 0, 3999)
    assert rule["statistic"] == pytest.approx(simulated["statistic"])
    # The standard error of the simulated 5% point is about 2.3% of it.
    assert rule["critical_upper"] == pytest.approx(simulated["critical_upper"], rel=0.1)


@np.errstate(all="ignore")
def test_level_above_a_common_entry(rng):
    truth, shape = stats.weibull_min(1.2, scale=4), (1500, 150)
    x = truth.isf(truth.sf(1.5) * rng.random(shape)).round()
    data = Intervals(x - 0.5, x + 0.5, np.ones(shape), entry=np.full(shape, 1.5))
    block = as_recorded(FAMILIES["weibull"], data)
    assert_level(
        np.sum(ChiSquareSum(*chi_square_weights(block)).pvalue(smooth(block)) < 0.05), 1500
    )


@pytest.mark.parametrize("n", [5, 12])
def test_the_rule_is_not_too_ready_to_reject_small_samples(rng, n):
    result = by_row(rng.weibull(2, (2000, n)), "weibull", "smooth")
    assert result["reject"].mean() < 0.07


def test_released_selections_keep_their_rows(rng):
    x = rng.gamma(3, size=30)
    for tests in ("all", "recommended"):
        assert "smooth" not in gof.test(x, "logistic", tests, n_sim=19)["test"].tolist()
    assert "moments" in gof.list_tests("geometric").set_index("test").loc["smooth", "description"]
    assert gof.list_tests("gev").set_index("test").loc["smooth", "censoring"] == "rounded"


def test_incomplete_samples_are_refused(rng):
    with pytest.raises(ValueError, match="smooth cannot be used with entry="):
        one(rng.gamma(3, size=30), "gamma", "smooth", entry=0)
