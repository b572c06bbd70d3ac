"""What a report settles for itself, and what it says of a misfit."""

import re

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal
from scipy import stats

import gofaccessor as gof
from tests.report.test_study import LIFETIMES, scores
from tests.report.test_text import said

DEFAULTS = [*LIFETIMES, "normal"]
GAMMA, NORMAL = scores(stats.gamma(3), 200), scores(stats.norm(10), 200)
TWO_MODES = pd.concat([NORMAL, NORMAL[::2] + 7], ignore_index=True)


def followed(values, text):
    """The report from the first call that the text advises, with the column as `values`."""
    call = re.search(r"\.gof\.report\((?:[^()]|\([^()]*\))*\)", text).group()
    return eval(f"values{call}", {"values": values, "pd": pd})


@pytest.mark.parametrize("unit", [None, "h"])
def test_ties_are_taken_as_rounding(unit):
    values = (2 * GAMMA).round() / 2
    values = pd.to_timedelta(values, unit) if unit else values
    report = values.gof.report()
    assert_frame_equal(report.fits, values.gof.compare(DEFAULTS, resolution="auto"))
    assert report.summary["best"].item() == "gamma"
    assert re.search(r"rounded to the nearest (0.5|30 minutes) \(resolution='auto'\)", said(report))


def test_whole_months_in_days_get_a_verdict():
    months = stats.weibull_min(3, scale=12).ppf(np.linspace(0.01, 0.99, 300)).round().astype(int)
    starts = pd.date_range("2020", periods=30, freq="MS")
    assert gof.report((starts[months] - starts[0]).days).summary["best"].item() == "weibull"


@pytest.mark.parametrize(("first", "rounding"), [(1, "up"), (0, "down")])
def test_survivors_on_the_grid_of_the_failures_set_the_direction(first, rounding):
    # 3% of 200 units fail in each month of service, so about 17 will in the next.
    months = np.array([1, 2, 3, 1, 2, 3]) - (1 - first) * np.array([1, 1, 1, 0, 0, 0])
    counts = {"event": [1, 1, 1, 0, 0, 0], "weights": [18, 12, 6, 194, 188, 182]}
    report = gof.report(months, failures_within=1, **counts)
    assert f"rounding='{rounding}'" in said(report)
    assert report.estimates.query("leads")["estimate"].item() == pytest.approx(17, abs=1)
    stated = gof.report(months, failures_within=1, rounding="nearest", **counts)
    assert "rounded to the nearest" in said(stated) or "zeros='apart'" in said(stated)


def test_zeros_are_set_apart():
    values = pd.concat([GAMMA, 0 * GAMMA[:100]], ignore_index=True)
    report = values.gof.report(quantile=[0.1, 0.9])
    assert_frame_equal(report.fits, values.gof.compare(DEFAULTS, "ad", zeros="apart"))
    assert "100 values (33%) are 0" in said(report)
    leading = report.estimates.query("leads")["estimate"]
    assert leading.tolist() == pytest.approx([0, stats.gamma(3).ppf(0.85)], 0.01)


def test_zeros_stay_where_a_family_fits_with_them():
    report = (NORMAL - NORMAL.min()).gof.report()
    assert report.summary["best"].item() == "normal"
    assert "est_zeros" not in report.fits


def test_zeros_that_cannot_be_set_apart_get_advice():
    values = pd.concat([GAMMA.round(1), pd.Series([0.0])], ignore_index=True)
    text = said(values.gof.report(cutoff=100))
    assert "1 value of 0 rules out" in text
    assert followed(values, text).summary["best"].item() == "gamma"


def test_each_group_gets_what_it_would_get_alone():
    groups = [GAMMA, GAMMA.round().clip(1), GAMMA.where(GAMMA.index % 3 > 0, 0), TWO_MODES]
    table = pd.concat(groups, keys=range(4), names=["g", None]).reset_index("g")
    together = table.groupby("g").gof.report(quantile=0.5)
    for g, values in enumerate(groups):
        alone = values.gof.report(quantile=0.5)
        for name in ("summary", "fits", "estimates"):
            expected, rows = getattr(alone, name), getattr(together, name)
            rows = rows.loc[rows["g"] == g, expected.columns].reset_index(drop=True)
            assert_frame_equal(rows, expected, check_dtype=False, rtol=1e-4)


def test_an_adjustment_counts_the_samples_that_were_settled_otherwise():
    table = pd.DataFrame({"a": GAMMA, "b": GAMMA, "tied": GAMMA.round().clip(1)})
    fits = table.gof.report("weibull", adjust="bonferroni", quantile=0.5).fits
    assert fits["test"].tolist() == ["ad", "ad", "smooth"]
    assert fits["pvalue_adj"].tolist() == pytest.approx((3 * fits["pvalue"]).clip(upper=1).tolist())


def test_a_second_round_finds_a_mixture_and_the_data_lead():
    report = TWO_MODES.gof.report()
    assert report.summary["best"].item() == "normal_mixture"
    assert report.fits["dist"].tolist()[:6] == DEFAULTS
    assert not {"akash", "lindley", "weibull_mixture"} & set(report.fits["dist"])
    assert report.fits["aic_rank"].min() == 1 == report.fits["aic_rank"].eq(1).sum()
    assert set(report.estimates.query("leads")["dist"]) == {"empirical"}
    assert re.search(r"two modes, with 6\d% of them below a dip near 1[34]", said(report))


def test_a_second_round_with_survivors_has_the_failure_modes():
    lives = np.r_[scores(stats.weibull_min(2), 100), 4]
    report = gof.report(lives, event=lives < 4, weights=[1] * 100 + [400], cdf=1)
    assert report.summary["best"].item() == "weibull_limited"


def test_named_families_get_no_second_round():
    report = TWO_MODES.gof.report("normal")
    assert report.summary[["verdict", "departure"]].iloc[0].tolist() == ["none fits", "two modes"]
    assert followed(TWO_MODES, said(report)).summary["best"].item() == "normal_mixture"


def test_ties_do_not_hide_a_gross_misfit(rng):
    values = np.r_[rng.normal(10, 1, 50_000), rng.normal(30, 1, 50_000)].round(1)
    summary = gof.report(values, "normal", quantile=0.5).summary
    assert summary[["verdict", "departure"]].iloc[0].tolist() == ["none fits", "two modes"]


@pytest.mark.parametrize(
    ("clip", "sentence"),
    [
        ({"upper": 10.3}, "38% of the values are exactly 10.3, as at the limit of an instrument"),
        ({"lower": 9.7}, "38% of the values are exactly 9.7, as at a detection limit"),
    ],
)
def test_the_call_for_a_pile_leads_to_the_true_family(clip, sentence):
    values = NORMAL.clip(**clip)
    text = said(values.gof.report("normal"))
    assert sentence in text
    (fit,) = followed(values, text[text.index(sentence) :]).fits.to_dict("records")
    assert (fit["reject"], fit["est_mu"]) == (False, pytest.approx(10, abs=0.02))


def test_outliers_are_named_and_kept():
    values = pd.concat([NORMAL, pd.Series([81.0, 90, 96])], ignore_index=True)
    text = said(values.gof.report("normal"))
    assert "3 values from 81 to 96 lie far above the rest, which a normal fits" in text
    assert not re.search("delete|remove|discard|exclude them|leave them out", text)
    share = followed(values, text).estimates.query("leads")["estimate"].item()
    assert share == pytest.approx(3 / 203)


def test_a_skew_is_told_with_the_range_that_the_fit_would_give():
    text = said(scores(stats.lognorm(1), 200).gof.report("normal"))
    assert "more skewed to the right than the normal fit. They run from 0.0604 to 16.6" in text
    low, high = map(float, re.search(r"from about (\S+) to ([\d.]*\d)", text).groups())
    fit = gof.fitted(scores(stats.lognorm(1), 200).gof.test("normal"))
    assert [low, high] == pytest.approx(fit.ppf([1 - 0.5 ** (1 / 200), 0.5 ** (1 / 200)]), 0.005)


def test_rows_that_follow_one_another_get_a_note_unless_they_are_sorted(rng):
    lots = pd.Series(rng.normal(10, 1, 30).repeat(10) + rng.normal(0, 0.5, 300))
    note = said(lots.gof.report("normal")).partition("Rows follow one another closely")[2]
    assert "the limits are too narrow" in note
    blocks = eval(
        re.search(r"such as clusters=(.*len\(data\))\.", note)[1], {"np": np, "data": lots}
    )
    with pytest.warns(gof.GofWarning, match="follow one another"):
        narrow = lots.gof.estimate("normal", mean=True)
    wide = lots.gof.estimate("normal", mean=True, clusters=blocks)
    assert (wide["upper"] - wide["lower"]).item() > 2 * (narrow["upper"] - narrow["lower"]).item()
    for other in (lots.sort_values(), lots.sample(frac=1, random_state=0)):
        assert "follow one another" not in said(other.gof.report("normal"))


def test_survivors_that_are_listed_together_do_not_follow_one_another(rng):
    lives = rng.weibull(2, 200).clip(max=1)
    lives = lives[np.argsort(lives == 1, kind="stable")]
    assert "follow one another" not in said(gof.report(lives, "weibull", event=lives < 1))
