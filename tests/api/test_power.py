import pytest
import xarray as xr
from scipy import stats

import gofaccessor as gof
from gofaccessor import distributions
from gofaccessor._runtime import checks
from tests.helpers import margin

#: dist, test, alternative, n, method, the printed rate and the paper's number of samples
PRINTED = [
    ("weibull", "pgw_wald_me", stats.lognorm(0.8), 50, "auto", 0.825, 50_000),
    ("weibull", "mw_wald", stats.gamma(0.5), 50, "auto", 0.243, 50_000),
    ("akash", "raschke_ad", stats.lognorm(1), 50, "asymptotic", 0.843, 10_000),
    ("exponential", "s3", stats.weibull_min(1 / 1.5), 20, "asymptotic", 0.5703, 20_000),
    (
        "geometric",
        "smooth",
        distributions.discrete_weibull(0.9, 0.8),
        40,
        "asymptotic",
        0.391,
        2000,
    ),
    ("geometric", "bh", distributions.shifted_zip(0.5, 3), 40, "bootstrap", 0.331, 2000),
]


@pytest.mark.parametrize(("dist", "test", "source", "n", "method", "printed", "count"), PRINTED)
def test_printed_powers(dist, test, source, n, method, printed, count):
    rate = gof.power(dist, test, {"alternative": source}, n, method=method, n_rep=4000).item()
    assert rate == pytest.approx(printed, abs=margin(printed, count, 4000))


def test_a_cell_does_not_depend_on_the_rest_of_the_study():
    sources = {"null": stats.norm(), "flat": lambda rng, shape: rng.random(shape)}
    study = gof.power("normal", ["ks", "ad"], sources, [10, 60], n_rep=2000)
    assert study.dims == ("alternative", "test", "n")
    alone = gof.power("normal", "ad", {"flat": sources["flat"]}, 60, n_rep=2000)
    xr.testing.assert_identical(alone, study.sel(alternative=["flat"], test=["ad"], n=[60]))
    assert abs(study.sel(alternative="null") - 0.05).max() < margin(0.05, 2000)


def test_untested_samples_are_reported():
    with pytest.warns(gof.GofWarning, match="100 of 100 samples from 'negative'"):
        assert gof.power("weibull", "ad", {"negative": stats.norm(-9)}, 5, n_rep=100).isnull().all()


@pytest.mark.parametrize(
    ("alternatives", "arguments", "error", "message"),
    [
        ([stats.norm()], {}, TypeError, "must be a dict"),
        ({"a": stats.norm}, {}, TypeError, "frozen with its parameters"),
        ({"a": lambda rng, shape: rng.random(3)}, {}, ValueError, r"returned shape \(3,\)"),
        ({"a": stats.norm()}, {"n_rep": 10**12}, ValueError, "above the limit"),
        ({"a": stats.norm()}, {"executor": "dask"}, TypeError, "get_executor"),
    ],
)
def test_wrong_calls(alternatives, arguments, error, message):
    with pytest.raises(error, match=message):
        gof.power("normal", "ad", alternatives, 10, **arguments)


def test_a_life_test_can_be_planned():
    sources = {"true": stats.expon(), "wear-out": stats.weibull_min(2)}
    short, long, random = (
        gof.power("exponential", "hazard", sources, 100, n_rep=2000, censor=censor).squeeze()
        for censor in (0.45, 1.5, stats.uniform(0, 3))
    )
    for rates in (short, long, random):
        assert rates.sel(alternative="true") == pytest.approx(0.05, abs=margin(0.05, 2000))
    assert 0.3 < short.sel(alternative="wear-out") < 0.9 < long.sel(alternative="wear-out")
    with pytest.raises(TypeError, match="censor must be a time or a frozen"):
        gof.power("exponential", "ad", sources, 100, censor="soon")


def test_a_tiny_alpha_is_refused_only_if_it_needs_replicates():
    arguments = {"alternatives": {"null": stats.expon()}, "n": 30, "n_rep": 20, "alpha": 1e-8}
    with pytest.raises(ValueError, match="alpha=1e-08 is too small for a simulated null"):
        gof.power("exponential", "ad", method="simulate", **arguments)
    assert gof.power("exponential", "hazard", **arguments).item() == 0


def test_what_memory_cannot_hold_is_refused(monkeypatch):
    monkeypatch.setattr(checks, "_memory_limit", lambda: 3e9)
    with pytest.raises(ValueError, match=r"n=1,000,000,000 needs about .* limit of 3.0 GB"):
        gof.power("normal", "ad", {"null": stats.norm()}, 10**9, n_rep=1)
    with pytest.raises(ValueError, match=r"n_sim=100,000,000 for 2 tests needs about 4.8 GB"):
        gof.test([1, 2, 4], "normal", ["ad", "ks"], n_sim=10**8, method="simulate")
