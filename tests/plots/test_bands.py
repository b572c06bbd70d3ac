import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot

import gofaccessor as gof
from tests.helpers import dataset, margin, quietly
from tests.plots.drawn import KINDS, band, covered, legend, line


def share_held(figures, label):
    """Also checks that each title owns up to a band that disagrees with it."""
    held = []
    for figure in figures:
        for axes in figure.axes:
            held.append(covered(axes, label))
            verdict, _, note = axes.get_title().partition(" test at 20%")
            agrees = ("not rejected" in verdict) == held[-1]
            expected = f"\n(the band, a different test, {'passes' if held[-1] else 'rejects'})"
            assert note == ("" if agrees else expected)
        pyplot.close(figure)
    return np.mean(held)


@pytest.mark.parametrize("censored", [False, True])
def test_the_band_covers_whole_samples(censored, rng):
    def figure():
        t = rng.weibull(2, (25, 36))
        limit = rng.uniform(0, 2.5, t.shape) if censored else np.inf
        return gof.plot(np.minimum(t, limit), "weibull", event=t <= limit, alpha=0.2, n_sim=999)

    held = share_held((figure() for _ in range(4)), "data")
    assert held == pytest.approx(0.8, abs=margin(0.8, 144, 999))


def test_the_hazard_band_holds_true_samples_and_not_false_ones(rng):
    def figure(lives):
        limit = rng.uniform(0, 2.5, lives.shape)
        return gof.plot(lives.clip(max=limit), "weibull", "hazard", event=lives <= limit, alpha=0.2)

    held = share_held((figure(rng.weibull(2, (400, 36))) for _ in range(3)), "data")
    assert held == pytest.approx(0.8, abs=margin(0.8, 108))
    assert share_held([figure(rng.lognormal(size=(2000, 2)))], "data") == 0


def test_the_hazard_kind_shows_the_difference_under_its_own_test(rng):
    x = rng.gamma(2, size=5000)
    (axes,) = gof.plot(x, "exponential", "hazard").axes
    ages, excess = line(axes, "data").T
    expected = np.minimum(x, ages[:, None]).sum(axis=1) / x.mean()
    observed = (x <= ages[:, None] * (1 + 1e-12)).sum(axis=1)
    np.testing.assert_allclose(excess, observed - expected, atol=1e-6)
    assert axes.get_title() == "exponential rejected, p < 0.0001\nhazard test at 5%"


def test_no_band_takes_clustered_units_for_independent_ones(rng):
    x, lots = np.repeat(rng.normal(size=40), 25), np.repeat(np.arange(40), 25)
    x += rng.normal(0, 0.05, 1000)
    assert not gof.plot(x, "normal", clusters=lots).axes[0].collections
    for kind, which in [("hazard", "test"), ("cdf", "confidence")]:
        widths = []
        for clusters in (lots, None):
            with quietly():
                (axes,) = gof.plot(x, "normal", kind, band=which, clusters=clusters).axes
            widths.append(np.ptp(band(axes)[1:], axis=0).max())
        # Copies of 40 values would make it 5 times as wide.
        assert widths[0] > 3 * widths[1]


@pytest.mark.parametrize(
    ("name", "dist", "arguments"),
    [
        ("kevlar", "normal", {}),
        ("kevlar", "weibull", {"fixed": {"loc": 500}}),
        ("kevlar", "weibull", {"entry": 1000}),
        ("kevlar", "weibull", {"cutoff": 25_000}),
        ("kevlar", "weibull", {"clusters": np.arange(49) % 12}),
        ("generator_fans", "weibull", {"event": "failed"}),
        ("cracks", "weibull", {"upper": "by_days", "weights": "parts"}),
        ("inspections", "geometric", {"options": {"start": 0}}),
        ("insulating_fluid", "weibull", {"columns": "minutes", "covariates": "log_kv"}),
    ],
)
def test_confidence_limits_are_those_of_estimate(name, dist, arguments):
    data = dataset(name)
    (axes,) = data.gof.plot(dist, band="confidence", alpha=0.1, n_sim=19, **arguments).axes
    x, low, high = band(axes)
    expected = data.gof.estimate(dist, cdf=x[::4], confidence=0.9, **arguments)
    np.testing.assert_allclose(np.c_[low, high][::4], 100 * expected[["lower", "upper"]], 1e-6)
    assert "90% confidence limits" in legend(axes)
    assert "unreliable" not in legend(axes)


def test_limits_from_too_few_clusters_say_so(kevlar):
    with pytest.warns(gof.GofWarning, match="unreliable"):
        figure = kevlar.gof.plot("weibull", band="confidence", clusters=pd.RangeIndex(49) % 4)
    assert "confidence limits (unreliable)" in legend(figure.axes[0])


@pytest.mark.parametrize("kind", KINDS)
def test_no_band(kind, kevlar):
    (axes,) = kevlar.gof.plot("weibull", kind, band=None).axes
    assert not axes.collections
    assert "band" not in legend(axes)
