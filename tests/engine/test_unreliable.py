"""Estimates, tests and plots read the same rules."""

import re

import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot

import gofaccessor as gof
from gofaccessor._engine import unreliable
from tests.helpers import ROOT, quietly
from tests.plots.drawn import legend

RULES = {
    *unreliable.FOR_LARGE_SAMPLE_RULES,
    unreliable.SMALL_LEVELS,
    *unreliable.FOR_FIELD_BOOTSTRAP,
    *unreliable.FOR_REJECTIONS,
    *unreliable.FOR_LIMIT_SEARCHES,
    *unreliable.FOR_ANY_LIMITS,
    *unreliable.FOR_LIMITS,
    *unreliable.FOR_EMPIRICAL,
    *unreliable.FOR_OWN_MEANS,
}


@pytest.mark.parametrize("rule", sorted(RULES), ids=lambda rule: rule.name)
def test_each_rule_is_documented_with_its_threshold_and_has_a_study(rule):
    page = (ROOT / "docs/unreliable.md").read_text("utf8")
    row = re.search(rf"^\| {rule.name} \|.*", page, re.MULTILINE)[0]
    if rule.threshold is not None:
        assert re.search(rf"\b({rule.threshold:g}\b|{rule.threshold:.0%})", row)
    assert (ROOT / "validation" / rule.study).is_file() or rule.study in row


def two_modes_of_twelve_units(rng):
    return pd.DataFrame({"x": rng.weibull(4, 24) * np.repeat([1, 9], 12)})


def in_lots(rng, lots, size):
    return pd.DataFrame({"x": rng.weibull(2, lots * size), "lot": np.arange(lots * size) // size})


@pytest.mark.parametrize(
    ("data", "dist", "arguments", "status"),
    [
        (lambda rng: in_lots(rng, 10, 4), "weibull", {"factors": "lot"}, "unreliable"),
        (lambda rng: in_lots(rng, 2, 20), "weibull", {"factors": "lot"}, "ok"),
        (lambda rng: in_lots(rng, 5, 8), "weibull", {"clusters": "lot"}, "unreliable"),
        (lambda rng: in_lots(rng, 20, 2), "weibull", {"clusters": "lot"}, "ok"),
        (two_modes_of_twelve_units, "weibull_mixture", {}, "unreliable"),
        (lambda rng: np.ceil(3 * in_lots(rng, 1, 200)), "weibull", {}, "ties"),
    ],
)
def test_a_confidence_band_has_the_status_of_estimate(data, dist, arguments, status, rng):
    gof_of, arguments = data(rng).gof, arguments | {"columns": "x"}
    with quietly():
        estimated = gof_of.estimate(dist, cdf=1, **arguments).iloc[0]
        figure = gof_of.plot(dist, band="confidence", n_sim=19, **arguments)
    assert (estimated["status"], estimated["fitted_by"]) == (status, "likelihood")
    words = "95% confidence limits" + ("" if status == "ok" else f" ({status})")
    assert words in legend(figure.axes[0]).splitlines()
    pyplot.close(figure)


def test_rival_maxima_are_flagged_with_a_known_shape_too(rng):
    x = rng.weibull(2, 600) + 9 * (rng.random(600) < 0.5)
    arguments = {"event": x < 4, "clusters": np.arange(600) // 10, "fixed": {"shape": 2}}
    with pytest.warns(gof.GofWarning, match="quite different modes"):
        result = gof.estimate(x.clip(max=4), "weibull_limited", **arguments)
    assert (result["status"] == "unreliable").all()


def test_a_mixture_s_far_tail_is_flagged_unless_its_modes_are_apart(rng):
    first, second = rng.weibull(2, 50), rng.weibull(5, 50)
    with pytest.warns(gof.GofWarning, match="unseen tail"):
        result = gof.estimate(
            np.r_[8 * first, 14 * second], "weibull_mixture", quantile=[0.01, 0.5]
        )
    assert result["status"].tolist() == ["unreliable", "ok"]
    gof.estimate(rng.permutation(np.r_[first, 30 * second]), "weibull_mixture", quantile=0.01)


def test_a_normal_mixture_s_rejection_is_flagged_only_if_a_mode_was_held_wide(rng):
    far_apart = rng.normal(np.repeat([0, 200], 100))
    with pytest.warns(gof.GofWarning, match="narrow mode"):
        assert gof.test(far_apart, "normal_mixture")["status"].item() == "unreliable"
    with_an_outlier = gof.test(np.r_[rng.random(500), 3], "normal_mixture").iloc[0]
    assert (with_an_outlier["reject"], with_an_outlier["status"]) == (True, "ok")


def test_the_limits_of_a_normal_mixture_s_means_follow_the_origin(rng):
    x = rng.permutation(rng.normal(np.repeat([50, 56], 600)))
    found = gof.estimate(x, "normal_mixture").set_index("quantity").loc[["mu1", "mu2"]]
    half_widths = found[["lower", "upper"]].sub(found["estimate"], axis=0)
    # Modes so far apart are all but two samples of 600, each with a sigma of 1.
    assert np.allclose(half_widths, np.array([-1.96, 1.96]) / np.sqrt(600), rtol=0.15)
