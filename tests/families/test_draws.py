from functools import partial

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from gofaccessor._families.base import draws
from gofaccessor._families.continuous import gamma
from gofaccessor._math.jit import forcing
from tests.helpers import margin


@pytest.mark.parametrize(
    ("draw", "frozen"),
    [
        (draws.sorted_exponentials, stats.expon()),
        (draws.sorted_normals, stats.norm()),
        *(
            (lambda rng, size, k=k: draws.sorted_gammas(rng, size, k), stats.gamma(k))
            for k in (0.05, 0.9, 1.0, 7.0, 1e12)
        ),
    ],
)
def test_values_have_their_distribution_and_are_independent(draw, frozen, rng):
    u = frozen.cdf(np.vstack([draw(rng, (25_000, 4)) for _ in range(2)]))
    assert stats.kstest(u.ravel(), "uniform").pvalue > 1e-4
    # Only independent values give the extremes of a row these laws.
    assert stats.kstest(u[:, 0], stats.beta(1, 4).cdf).pvalue > 1e-4
    assert stats.kstest(u[:, -1] - u[:, 0], stats.beta(3, 2).cdf).pvalue > 1e-4


@pytest.mark.parametrize("size", [(1, 1), (3, 5), (128, 2), (999, 7)])
@pytest.mark.parametrize(
    "draw",
    [
        draws.sorted_exponentials,
        draws.sorted_normals,
        *(partial(draws.sorted_gammas, shape=k) for k in (0.05, 0.9, 7.0, np.nan, np.inf)),
    ],
)
def test_a_seed_gives_the_same_draws_whether_or_not_they_are_compiled(draw, size):
    compiled = draw(np.random.default_rng(1), size)
    with forcing(compiled=False):
        assert_allclose(draw(np.random.default_rng(1), size), compiled, 1e-9)


@pytest.mark.parametrize("n", [1, 50, 700])
def test_the_two_forms_of_the_incomplete_gamma_function_agree(n, rng):
    shapes = np.geomspace(0.01, 1e7, 60)
    y = stats.gamma(shapes[:, None]).isf(stats.norm.sf(rng.uniform(-7, 9, (60, n))))
    y[3, 0], y[4, 0] = 0, np.nan
    assert_allclose(gamma._block_tails(y, shapes), gamma.scalar_tails(y, shapes), 1e-9, 1e-11)


@pytest.mark.parametrize(
    ("reinforced", "counts"), [(False, stats.binom(12, 1 / 4)), (True, stats.betabinom(12, 1, 3))]
)
def test_balls_in_bins(reinforced, counts, rng):
    thrown = draws.thrown_into_bins(rng, (20_000, 4), 12, reinforced)
    assert (thrown.sum(axis=1) == 12).all()
    for k in range(6):
        share = counts.cdf(k)
        assert np.abs((thrown <= k).mean(axis=0) - share).max() < margin(share, 20_000)
