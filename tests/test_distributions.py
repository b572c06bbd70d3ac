import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, stats

from gofaccessor import distributions as d

CDFS = [
    (d.akash(0.7), lambda x: 1 - (1 + 0.7 * x * (0.7 * x + 2) / 2.49) * np.exp(-0.7 * x)),
    (d.lindley(2), lambda x: 1 - (3 + 2 * x) / 3 * np.exp(-2 * x)),
    (d.additive_weibull(0.5, 2), lambda x: 1 - np.exp(-0.5 * x - x**2)),
    (d.modified_weibull(0.3, 0.8), lambda x: 1 - np.exp(-(x**0.8) * np.exp(0.3 * x))),
    (d.marshall_olkin_weibull(3, 2), lambda x: 1 - 3 / (np.exp(x**2) + 2)),
    (d.power_generalized_weibull(2, 3), lambda x: 1 - np.exp(1 - np.sqrt(1 + x**3))),
]


@pytest.mark.parametrize(("frozen", "cdf"), CDFS)
def test_continuous(frozen, cdf, rng):
    x = np.linspace(0.1, 2.5, 9)
    assert_allclose(frozen.cdf(x), cdf(x), rtol=1e-10)
    assert_allclose(frozen.ppf(cdf(x)), x, rtol=1e-9)
    assert_allclose(frozen.isf(frozen.sf(2.0)), 2.0)
    assert integrate.quad(frozen.pdf, 0.1, 2.5)[0] == pytest.approx(cdf(2.5) - cdf(0.1))
    assert stats.kstest(frozen.rvs(5000, random_state=rng), cdf).pvalue > 1e-4


K = np.arange(1, 400)


@pytest.mark.parametrize(
    ("frozen", "pmf"),
    [
        (d.discrete_weibull(0.7, 0.8), 0.7 ** ((K - 1) ** 0.8) - 0.7 ** (K**0.8)),
        (d.shifted_zip(0.3, 3), 0.3 * (K == 1) + 0.7 * stats.poisson.pmf(K - 1, 3)),
    ],
)
def test_discrete(frozen, pmf, rng):
    assert_allclose(frozen.pmf(K), pmf, atol=1e-15)
    assert_allclose(frozen.cdf(K), pmf.cumsum())
    assert_allclose(frozen.ppf(frozen.cdf(K[:10])), K[:10])
    counts = np.bincount(frozen.rvs(20_000, random_state=rng).clip(max=8))[1:]
    assert stats.chisquare(counts, 20_000 * np.r_[pmf[:7], pmf[7:].sum()]).pvalue > 1e-4


def test_the_discrete_weibull_takes_q_by_name():
    # The survival is 0.9^k, which first falls below a half at 7 and below 0.05 at 29.
    frozen = d.discrete_weibull(q=0.9, beta=1)
    assert [frozen.ppf(0.5), frozen.ppf(q=0.5), frozen.median(), frozen.isf(0.05)] == [7, 7, 7, 29]
    assert frozen.interval(0.9) == (1, 29)
    assert frozen.kwds == {"q": 0.9, "beta": 1}
    assert d.discrete_weibull.ppf(0.5, q=0.9, beta=1, loc=-1) == 6
    assert d.discrete_weibull.isf(0.05, 0.9, 1, -1) == 28
