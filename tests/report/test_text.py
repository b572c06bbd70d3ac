"""What a report says. Any warning that it emitted would be an error here."""

import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import gofaccessor as gof
from gofaccessor._report.numbers import number, percent


def said(report):
    """The text on one line, once it has passed the checks that every report must."""
    text = str(report)
    assert text == repr(report)
    assert max(map(len, text.splitlines())) <= 80
    assert not re.search(r"\b(nan|NaN|inf|None)\b|\de[+-]?\d", text)
    return " ".join(text.split())


def followed(data, text):
    """The report from the first call that the text advises."""
    call = re.search(r"\.gof\.report\((?:[^()]|\([^()]*\))*\)", text).group()
    return eval(f"data{call}", {"data": data, "pd": pd})


def test_the_fans_from_top_to_bottom(fans):
    fans.loc[70] = np.nan, 1
    text = said(fans.gof.report(event="failed"))
    parts = [
        "Several families fit: exponential, lognormal,",
        "These data can tell little.",
        "10% fail by (B10) 3,020 (1,330 to 5,580) 2,080 (1,150 to 6,100)",
        "50% fail by * 19,900",
        "exponential fits 0.518 0.0 5.8% scale 28,700",
        "70 units: 12 failures and 58 survivors. 1 row with a missing value was dropped.",
        "from 450 to 11,500, and the last failure came by 8,750",
    ]
    assert_in_order(text, parts)


def assert_in_order(text, parts):
    places = [text.index(part) for part in parts]
    assert places == sorted(places)


def test_the_page_leads_with_the_answer_in_the_user_s_unit(fans):
    text = said(fans.gof.report(event="failed", quantile=0.1, title="Fan life", unit="h"))
    answer = "The B10 life, by which 10% fail, is 3,020 h, with 95% confidence limits of 1,330 and"
    assert text.startswith(f"Fan life ======== {answer}")
    assert_in_order(text, ["How far to trust it", "Several families fit", "70 units"])


def test_a_warning_about_the_data_comes_before_the_answer(fans):
    failures = fans["hours"].where(fans["failed"] == 1)
    assert_in_order(said(failures.gof.report(mean=True)), ["If a blank means", "The mean is"])


def test_durations_are_converted_to_the_unit(kevlar):
    ages = pd.to_timedelta(kevlar, "h")
    assert "is 8,260 hours" in said(ages.gof.report("weibull", quantile=0.5, unit="hour"))
    with pytest.raises(ValueError, match="give one of years, days"):
        ages.gof.report("weibull", unit="kg")


def test_an_upper_limit_beyond_the_largest_result_names_its_family():
    x = stats.lognorm(1.5).ppf((np.arange(6) + 0.5) / 6)
    text = said(gof.report(x, ["gamma", "lognormal"], mean=True, confidence=0.9))
    assert f"beyond the largest result, {x.max():.3g}. The lognormal fit sets it" in text


def test_a_far_quantile_within_the_data_is_said_to_rest_on_the_tails():
    x = stats.weibull_min(2).ppf((np.arange(200) + 0.5) / 200)
    assert "rest on the families' tails" in said(gof.report(x, "weibull", quantile=0.99))
    assert "tails" not in said(gof.report(x, "weibull", quantile=0.9))


@pytest.mark.parametrize(
    ("name", "arguments", "read"),
    [
        ("kevlar", {}, "49 values, none of them censored"),
        (
            "cracks",
            {"upper": "by_days", "weights": "parts"},
            "94 failures between inspections",
        ),
        (
            "turbine_wheels",
            {"below": "cracked", "event": "cracked", "weights": "wheels"},
            "432 units: 106 failures before a time and 326 survivors",
        ),
        ("port_pirie", {"columns": "metres", "resolution": 0.01}, "from 3.57 to 4.69"),
        ("ovarian", {"event": "died", "failures_within": 100}, "12 failures and 14 survivors"),
    ],
)
def test_it_says_what_it_read(name, arguments, read):
    assert read in said(gof.datasets.load(name).gof.report(**arguments))


def test_a_far_tail_that_no_family_sees_is_given_from_the_data(rng):
    times = rng.lognormal(3, 0.5, 200_000) * np.where(rng.random(200_000) < 0.005, 10, 1)
    text = said(gof.report(times, ["lognormal", "loglogistic"], quantile=0.999))
    assert "is close" in text
    assert "<0.0001" in text
    assert "own estimate leads, as the data's own limits exclude the families' estimate" in text
    own = np.quantile(times, 0.999, method="inverted_cdf")
    assert f"families (combined) 99.9% quantile {own:.0f} (" in text


def test_a_rounded_median_does_not_contradict_the_families():
    values = stats.lognorm(0.2, scale=15.2).ppf((np.arange(3000) + 0.5) / 3000).round()
    text = said(gof.report(values, quantile=0.5))
    assert "15.2 (15.1 to 15.3) 15 (14.5 to 15.5)" in text
    assert "exclude" not in text


def test_ties_at_two_detection_limits_are_not_taken_for_rounding():
    x = stats.lognorm(1).ppf(np.linspace(0.01, 0.99, 60)).round(2)
    text = said(gof.report(np.maximum(x, [0.4, 0.7] * 30)))
    assert "piled at 0.4 and 0.7" in text
    assert "below=" in text


def test_a_one_sided_limit_is_named(kevlar):
    assert "one-sided 95% limit" in said(kevlar.gof.report("weibull", confidence=0.9))


def test_counts_are_named_but_not_guessed():
    counts = gof.datasets.load("inspections")
    report = counts.gof.report()
    assert "poisson" not in set(report.fits["dist"])
    assert "geometric" in set(
        followed(counts, said(report).split("If they are counts")[1]).fits["dist"]
    )


def test_with_no_failure_only_a_named_family_sets_a_limit():
    units = pd.DataFrame({"hours": [1000] * 29, "failed": False})
    text = said(units.gof.report(event="failed"))
    assert f"by 1,000 is at most {100 * (1 - 0.05 ** (1 / 29)):.2f}%, with 95%" in text
    assert "Estimates" not in text
    b10 = 1000 * (29 * np.log(0.9) / np.log(0.025)) ** 0.5
    assert f"10% fail by (B10) * at least {b10:.0f}" in said(followed(units, text))


def test_the_bound_counts_the_survivors_that_reached_its_age():
    text = said(gof.report([800, 1000, 1200], event=[0, 0, 0]))
    assert f"by 1,000 is at most {100 * (1 - 0.05**0.5):.1f}%" in text


def test_one_detect_gives_no_absurd_limit():
    text = said(gof.report([0.5] * 19 + [2], below=[1] * 19 + [0], mean=True))
    assert "with 1 detected value" in text
    assert "no upper limit) [unreliable]" in text
    assert text.count("fewer failures, or detects") == 1


def test_durations_have_a_natural_unit(kevlar):
    text = said(pd.to_timedelta(kevlar, "h").gof.report("weibull", quantile=0.5))
    median = kevlar.gof.estimate("weibull", quantile=0.5)["estimate"].item() / 24
    assert "to 732 days" in text
    assert f"in days families (combined) data alone (empirical) 50% quantile {median:.0f} (" in text


def test_a_ratio_says_what_it_is_a_ratio_to(fluid):
    levels = {"factors": "voltage_kv", "at": {"voltage_kv": 30}, "versus": {"voltage_kv": 34}}
    text = said(fluid.gof.report("weibull", quantile=0.5, **levels))
    assert re.search(
        r"For voltage_kv=30, the 50% quantile is \S+ times that for voltage_kv=34", text
    )


def test_a_note_names_every_column_that_it_holds_for():
    frame = pd.DataFrame({"positive": [1.0] * 9, "negative": [-1.0] * 9})
    notes = said(frame.gof.report()).split("Notes")[-1]
    assert notes.count("- constant") == 1
    assert "column 'positive'" in notes
    assert "column 'negative'" in notes


def test_no_groups_at_all(fluid):
    assert "0 samples" in said(fluid.head(0).groupby("voltage_kv").gof.report())


def test_a_label_cannot_steer_the_terminal(kevlar):
    assert "\x1b" not in said(kevlar.rename("\x1b[2Ja\nb" + "c" * 200).gof.report("weibull"))


@given(st.floats(1e-6, 1e9))
def test_a_number_keeps_three_digits(x):
    assert float(number(x).replace(",", "")) == pytest.approx(x, rel=0.005)


@given(st.floats(1e-300, 1, exclude_max=True))
def test_a_share_is_never_rounded_to_an_end(share):
    assert percent(share) not in ("0%", "100%")


def test_describing_a_misfit_of_counts_leaks_no_warning():
    counts = np.repeat(np.arange(30), 20)
    assert "from the fit would run from" in said(gof.report(counts, "negative_binomial"))
