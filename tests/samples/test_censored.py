import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, optimize, stats

import gofaccessor as gof
from gofaccessor import distributions
from gofaccessor._families import FAMILIES, Fit
from gofaccessor._samples.censored import CensoredInTime
from tests.helpers import CONTINUOUS, by_row, margin, one

#: Each family from its `est_` columns.
SCIPY = {
    "exponential": lambda scale: stats.expon(scale=scale),
    "weibull": lambda shape, scale: stats.weibull_min(shape, scale=scale),
    "gamma": lambda shape, scale: stats.gamma(shape, scale=scale),
    "lognormal": lambda mu, sigma: stats.lognorm(sigma, scale=np.exp(mu)),
    "normal": stats.norm,
    "gumbel_min": stats.gumbel_l,
    "gumbel_max": stats.gumbel_r,
    "akash": distributions.akash,
}


def test_survreg_estimates_on_the_generator_fans(fans):
    result = fans.gof.compare(event="failed", n_sim=19).set_index("dist")
    weibull, lognormal = result.loc["weibull"], result.loc["lognormal"]
    found = [*weibull[["est_shape", "est_scale", "loglik"]], *lognormal[["est_sigma", "loglik"]]]
    assert_allclose(found, [1.05844585, 26296.845, -135.15272, 1.6795926, -134.54965], 1e-6)
    assert result.loc["exponential", "est_scale"] == pytest.approx(28703.333, 1e-6)
    assert result[["n", "n_censored"]].drop_duplicates().values.tolist() == [[70, 58]]


@pytest.mark.parametrize("dist", CONTINUOUS)
@pytest.mark.parametrize("scheme", ["event", "rank", "resolution"])
def test_incomplete_fits_maximise_scipy_likelihood(dist, scheme, rng):
    x = pd.Series(np.sort(3 * rng.weibull(1.4, 30)))
    if scheme == "event":
        event = pd.Series(rng.random(30) < 0.6)
        arguments = {"event": event}
        exact, lower, upper = x[event], x[~event], np.inf
    elif scheme == "rank":
        exact = x = x[np.r_[2:10, 15:26]]
        arguments = {"rank": x.index.to_series() + 1, "size": 30}
        lower = np.repeat([-np.inf, x[9], x[25]], [2, 5, 4])
        upper = np.repeat([x[2], x[15], np.inf], [2, 5, 4])
    else:
        x, arguments = x.round(), {"resolution": 1}
        exact, lower, upper = [], x - 0.5, x + 0.5

    def cost(parameters):
        frozen = SCIPY[dist](*parameters)
        return -frozen.logpdf(exact).sum() - np.log(frozen.cdf(upper) - frozen.cdf(lower)).sum()

    row = x.gof.compare([dist], "recommended", n_sim=19, **arguments).iloc[0]
    estimates = row.filter(like="est_").to_numpy(float)
    assert row["loglik"] == pytest.approx(-cost(estimates), 1e-9)
    assert_allclose(optimize.approx_fprime(estimates, cost), 0, atol=1e-4)


def test_kaplan_meier_distances_match_quadrature(fans):
    frozen, tau = stats.weibull_min(1.1, scale=25_000), fans["hours"].max()
    data = stats.CensoredData.right_censored(fans["hours"], fans["failed"] == 0)
    curve, knots = stats.ecdf(data).cdf.evaluate, np.unique(fans["hours"])

    def integral(weight):
        def integrand(t):
            u = frozen.cdf(t)
            return (curve(t) - u) ** 2 * weight(u) * frozen.pdf(t)

        return 70 * integrate.quad(integrand, 0, tau, points=knots, limit=500)[0]

    around = np.r_[knots, knots - 1e-9]
    largest = abs(curve(around) - frozen.cdf(around)).max()
    expected = largest, integral(lambda u: 1), integral(lambda u: 1 / (u * (1 - u)))
    assert_allclose(
        fans.gof.test(frozen, ["ks", "cvm", "ad"], event="failed", n_sim=19)["statistic"],
        expected,
        1e-7,
    )


def test_replicates_are_the_earlier_of_a_lifetime_and_a_withdrawal(rng):
    scheme = CensoredInTime(8, np.array([0.3, 0.3, 1.0, 2.0]), np.array([0.1, 0.2, 0.7, 1]), True)
    block = scheme.draw(FAMILIES["exponential"], rng, Fit.of().repeated(20_000))
    assert (np.diff(block.x) >= 0).all()
    for time, chance in [(0.3, 0.2), (1.0, 0.5), (2.0, 0.3)]:
        share = chance * np.exp(-time)
        found = np.mean((block.x == time) & ~block.event)
        assert found == pytest.approx(share, abs=margin(share, block.x.size))


@pytest.mark.parametrize("kind", ["type I", "type II", "random"])
def test_level_and_power(kind, rng):
    def rejected(source, samples):
        t = source.rvs((samples, 40), random_state=rng)
        limits = {
            "type I": source.ppf(0.6),
            "type II": np.sort(t)[:, [23]],
            "random": rng.uniform(0, 22, t.shape),
        }[kind]
        n_sim = 9999 if kind == "type II" else 59
        result = by_row(np.minimum(t, limits), "weibull", event=t <= limits, n_sim=n_sim)
        assert set(result["method"].values.flat) == {
            "monte-carlo" if kind == "type II" else "bootstrap"
        }
        return result["reject"].mean().item()

    assert rejected(stats.weibull_min(1.5, scale=10), 2000) == pytest.approx(
        0.05, abs=margin(0.05, 2000)
    )
    assert rejected(stats.lognorm(0.8, scale=7.5), 2000) > 0.05 + margin(0.05, 2000)


@pytest.mark.parametrize("dist", ["normal", "gamma", stats.norm(9000, 5000)])
def test_nothing_censored_is_the_complete_result(dist, kevlar):
    data = pd.DataFrame({"g": np.arange(49) % 2, "x": kevlar, "event": kevlar.index != 5})
    censored = data.groupby("g").gof.test(dist, ["ks", "ad"], event="event", n_sim=99)
    complete = data.groupby("g").gof.test(dist, ["ks", "ad"], n_sim=99)
    pd.testing.assert_frame_equal(censored[:2], complete[:2], check_exact=True)
    assert censored["n_censored"].tolist() == [0, 0, 1, 1]


@pytest.mark.parametrize("event", [[0, 0, 0, 0, 1], [0, 0, 0, 0, 0]])
def test_no_finite_estimate(event):
    with pytest.warns(UserWarning, match="no_fit"):
        row = one([3, 5, 7, 9, 10], "weibull", event=pd.Series(event))
    assert row["status"] == "no_fit"
    assert row[["pvalue", "statistic", "est_shape"]].isna().all()


def test_a_missing_flag_drops_its_row(fans):
    flags = fans["failed"].astype("boolean").mask(fans.index < 3)
    row = one(fans["hours"], "weibull", event=flags, n_sim=99)
    expected = one(fans["hours"][3:], "weibull", event=fans["failed"], n_sim=99)
    assert (row["n"], row["n_missing"], row["pvalue"]) == (67, 3, expected["pvalue"])


def test_wrong_event_columns(fans):
    with pytest.raises(ValueError, match="R's 1/2 coding"):
        fans.assign(failed=fans["failed"] + 1).gof.test("weibull", event="failed")
    with pytest.raises(ValueError, match=r"event column 'failed' must be 1 or True.*'yes'"):
        fans.assign(failed="yes").gof.test("weibull", event="failed")
    with pytest.raises(ValueError, match=r"chen needs .*type II.* can use ks, cvm, ad"):
        fans.gof.test("weibull", "chen", event="failed")


@pytest.mark.parametrize("test", ["ks", "ad"])
def test_level_when_censoring_hides_the_tail(test, rng):
    t, limits = rng.exponential(size=(2, 3000, 60))
    result = by_row(np.minimum(t, limits), "exponential", test, event=t <= limits, n_sim=39)
    assert result["reject"].mean().item() == pytest.approx(0.05, abs=margin(0.05, 3000))


def test_ties_are_judged_among_the_failures(rng):
    t = 100 * rng.weibull(1.5, 1000)
    inspected = np.where(t < 15, np.ceil(t / 3) * 3 - 1.5, 15)
    with pytest.warns(UserWarning, match="ties"):
        assert one(inspected, "weibull", event=pd.Series(t < 15), n_sim=19)["status"] == "ties"


@pytest.mark.parametrize("dist", ["weibull", "lognormal", "normal", "frechet"])
@pytest.mark.parametrize("spread", [0.5, 0.002])
def test_early_withdrawals_far_from_tight_failures(dist, spread):
    x = pd.Series(np.r_[1, 5, 20, 100, 300, stats.norm(1000, spread).ppf(np.arange(0.5, 15) / 15)])
    row = one(x, dist, event=x > 500, n_sim=99)
    assert (row["status"], row["n_sim"]) == ("ok", 99)


@pytest.mark.parametrize("dist", ["weibull", "gumbel_max"])
def test_a_bound_far_in_a_tail_is_as_good_as_none(dist):
    x = stats.norm(1000).ppf(np.arange(0.5, 50) / 50)
    far, none = (
        gof.test(np.r_[x, low, 1000], dist, upper=np.r_[x, 1000, high]).filter(like="est_")
        for low, high in [(1, 9e4), (-np.inf, np.inf)]
    )
    pd.testing.assert_frame_equal(far, none)


def test_withdrawal_before_a_frozen_support_begins():
    x, frozen = pd.Series([3, 5.2, 5.9, 6.5, 8]), stats.expon(loc=5)
    assert one(x, frozen, event=x > 5, n_sim=99)["pvalue"] > 0.5


def test_blanks_in_place_of_zeros_are_pointed_out(fans):
    with pytest.warns(UserWarning, match="missing in 58 rows"):
        one(fans["hours"], "weibull", event=fans["failed"].where(fans["failed"] == 1))
