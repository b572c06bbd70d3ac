"""Which families a report combines, and which answer leads."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import gofaccessor as gof
from tests.helpers import NUMBERS
from tests.report.test_study import scores
from tests.report.test_text import said


def by_source(report):
    return report.estimates.set_index("dist")


def test_the_combined_estimate_is_that_of_the_family_that_fits():
    x = np.random.default_rng(797).lognormal(0, 0.7, 100)
    report = gof.report(x, ["gamma", "lognormal"], quantile=0.99)
    assert report.summary[["verdict", "best"]].iloc[0].tolist() == ["one fits", "gamma"]
    rows = by_source(report)
    both = rows.loc[["gamma", "lognormal"]]
    expected = rows.loc["gamma", "estimate"], both["lower"].min(), both["upper"].max()
    assert tuple(rows.loc["combined", NUMBERS]) == expected


def test_the_loglogistic_leaves_a_mean_its_limit_unless_it_is_the_best():
    x = scores(stats.lognorm(1.5), 30)
    rows = by_source(x.gof.report(mean=True, confidence=0.9))
    assert rows.loc["loglogistic", "upper"] == np.inf
    assert rows.loc["combined", "upper"] == rows.loc["lognormal", "upper"]
    named = by_source(x.gof.report(["lognormal", "loglogistic"], mean=True, confidence=0.9))
    assert named.loc["combined", "upper"] == np.inf


def test_if_it_is_the_best_the_other_families_limit_is_given_too():
    x = np.exp(1.5 * scores(stats.t(4), 30))
    report = x.gof.report(mean=True, confidence=0.9)
    rows = by_source(report)
    assert (report.summary["best"].item(), rows.loc["combined", "upper"]) == ("loglogistic", np.inf)
    assert f"other families' upper limit is {rows.loc['lognormal', 'upper']:.3g}." in said(report)


def test_a_normal_that_reaches_below_zero_sets_no_limit_on_a_life(fluid):
    rows = fluid.groupby("voltage_kv").gof.report().estimates
    assert rows.query("dist == 'normal'")["lower"].min() < -9000
    assert rows.query("dist == 'combined'")["lower"].min() > 0


@pytest.mark.parametrize(("sign", "share"), [(1, 0.99), (-1, 0.01)])
def test_the_data_lead_in_a_tail_whose_values_are_too_far_out(sign, share):
    x = 50 + sign * np.r_[scores(stats.norm, 196), 4, 4.5, 5, 5.5]
    report = gof.report(x, "logistic", quantile=[share, 0.5, 1 - share])
    assert report.summary["verdict"].item() == "one fits"
    assert report.estimates.query("leads").set_index("point")["dist"].to_dict() == {
        share: "empirical",
        0.5: "combined",
        1 - share: "combined",
    }


def test_a_value_too_far_out_is_judged_by_its_binomial_chance():
    def lead(largest):
        x = np.r_[scores(stats.expon, 200)[:-1], largest]
        report = gof.report(x, {"known": ("weibull", {"scale": 1})}, quantile=0.9)
        beyond = gof.fitted(report.fits.assign(dist="weibull")).sf(largest)
        return report.estimates.query("leads")["dist"].item(), 3 * stats.binom.sf(0, 200, beyond)

    found = [lead(largest) for largest in np.linspace(8, 12, 5)]
    assert {source for source, _ in found} == {"combined", "empirical"}
    assert all((source == "empirical") == (chance <= 0.05) for source, chance in found)


def test_where_the_data_have_no_estimate_the_families_lead_with_a_caution():
    report = scores(stats.uniform(1), 300).gof.report("exponential", quantile=[0.5, 0.999])
    assert report.estimates.query("leads")["dist"].tolist() == ["empirical", "combined"]
    assert 'no estimate for "99.9% quantile". The families\' may be far off' in said(report)


@pytest.mark.parametrize(
    "arguments",
    [{}, {"mean": True, "cdf": 1}, {"dists": stats.expon()}, {"factors": np.arange(60) % 2}],
)
def test_one_row_leads_for_each_sample_and_quantity(arguments, rng):
    table = pd.DataFrame({"a": rng.gamma(2, size=60), "b": 1.0, "c": np.nan})
    rows = table.gof.report(**arguments).estimates
    assert rows.columns[-1] == "leads"
    assert set(rows.groupby(["column", "quantity"])["leads"].sum()) == {1}
