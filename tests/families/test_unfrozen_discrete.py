import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, special, stats

import gofaccessor as gof
from gofaccessor._families.from_scipy.tails import scipy_tails
from tests.helpers import assert_level, by_row, compared


def test_scipy_s_families_by_name(kevlar):
    by_name, as_object = (compared(kevlar, dist) for dist in ("Pearson3", stats.pearson3))
    assert by_name.equals(as_object)
    for wrong, right in (("pearsn3", "pearson3"), ("weibul", "weibull")):
        with pytest.raises(ValueError, match=f"Did you mean '{right}'"):
            kevlar.gof.test(wrong)


def test_the_binomial(rng):
    x = rng.binomial(12, 0.3, 100)
    row = compared(x, "binom", "ad", fixed={"n": 12}, n_sim=99)
    assert_allclose(row[["est_p", "est_loc"]].tolist(), [x.mean() / 12, 0], 1e-6)
    assert gof.fitted(row).logpmf(x).sum() == pytest.approx(row["loglik"])
    assert row["aic"] == pytest.approx(2 - 2 * row["loglik"])
    with pytest.raises(ValueError, match=r"fixed=\{'n': \.\.\.\}"):
        gof.test(x, stats.binom)
    with pytest.warns(gof.GofWarning, match="whole numbers from 0 to 5"):
        gof.test(x, stats.binom, fixed={"n": 5})


def test_zipf_s_tail_from_a_table_of_counts(rng):
    values, counts = np.unique(rng.zipf(2.2, 20_000), return_counts=True)
    values, counts = values[values > 6], counts[values > 6]
    best = optimize.minimize_scalar(
        lambda a: counts @ (a * np.log(values) + np.log(special.zeta(a, 7))),
        bounds=(1.1, 5),
        options={"xatol": 1e-9},
    )
    row = compared(values, stats.zipf, None, entry=6, weights=counts)
    assert_allclose(row[["est_a", "loglik"]].tolist(), [best.x, -best.fun], 1e-6)


def test_scipy_s_poisson_is_ours(rng):
    x = rng.poisson(4, 80)
    theirs, ours = (
        gof.test(x, dist, ["ad", "hazard"], n_sim=19) for dist in (stats.poisson, "poisson")
    )
    assert_allclose(theirs[["statistic", "est_mu"]], ours[["statistic", "est_mu"]], 1e-5)


@pytest.mark.parametrize(
    ("family", "shapes", "fixed"),
    [
        (stats.betabinom, (10, 2, 3), {"n": 10}),
        (stats.zipf, (2.5,), None),
        (stats.dlaplace, (0.3,), None),
    ],
)
def test_level(family, shapes, fixed, rng):
    result = by_row(
        family(*shapes).rvs((400, 200), random_state=rng), family, "hazard", fixed=fixed
    )
    assert_level(result["reject"].sum(), result["pvalue"].count())


def test_the_skew_normal_s_quick_tails_match_scipy():
    y, a = np.meshgrid([-3, -1.2, -0.4, 0, 0.7, 3], [-4, 0.5, 3, 8.0])
    assert_allclose(
        np.exp(scipy_tails(stats.skewnorm, y, a)),
        [stats.skewnorm.cdf(y, a), stats.skewnorm.sf(y, a)],
        1e-5,
        1e-13,
    )
    # Far out, the CDF is the density over its logarithmic slope.
    far = scipy_tails(stats.skewnorm, np.array([-20.0]), np.array([10.0])).log_cdf
    assert_allclose(far, stats.skewnorm.logpdf(-20, 10) - np.log(20 * 101), atol=1e-3)
