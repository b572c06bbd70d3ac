import numpy as np
import pandas as pd
import pytest
from distribution_free import DESIGNS, limit_misses
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import gofaccessor as gof
from gofaccessor._empirical.beta_product import Limit
from tests.helpers import NUMBERS, dataset, margin, numbers, quietly


def clopper_pearson(count, n):
    return [count / n, *stats.binomtest(count, n).proportion_ci()]


def test_complete_data_agree_with_clopper_and_pearson_and_with_ecdf(kevlar):
    points = [100, kevlar.min(), 5000, kevlar[20], kevlar.max(), 1e5]
    expected = [clopper_pearson((kevlar <= x).sum(), 49) for x in points]
    found = numbers(kevlar, "empirical", cdf=points)
    assert_allclose(found, expected, atol=1e-10)
    assert_allclose(found[:, 0], stats.ecdf(kevlar).cdf.evaluate(points))
    assert_allclose(numbers(kevlar, "empirical", sf=points), 1 - found[:, [0, 2, 1]], atol=1e-14)


@pytest.mark.parametrize("n", [5, 20, 200, 20_000])
def test_complete_data_agree_with_quantile_test(n, rng):
    x = rng.lognormal(size=n).round(2)
    for p in (0.001, 0.05, 0.2, 0.5, 0.8, 0.999):
        with quietly():  # The values are tied on purpose.
            estimate, *limits = numbers(x, "empirical", quantile=p)[0]
        expected = np.array(stats.quantile_test(x, p=p).confidence_interval())
        assert_array_equal(limits, np.where(np.isnan(expected), [-np.inf, np.inf], expected))
        is_within = 1 / n <= p <= 1 - 1 / n
        expected = np.quantile(x, p, method="inverted_cdf")
        assert_array_equal(estimate, expected if is_within else np.nan)


def test_the_fans_match_the_reference_and_kaplan_meier(fans):
    found = numbers(fans, "empirical", cdf=[5000, 12_000], event="failed")
    assert_allclose(found[0], [0.172766, 0.084289, 0.321258], atol=1e-6)
    assert np.isnan(found[1, 0])
    assert found[1, 2] == 1
    censored = stats.CensoredData.right_censored(fans["hours"], fans["failed"] == 0)
    points = fans["hours"].unique()
    expected = stats.ecdf(censored).cdf.evaluate(points)
    assert_allclose(numbers(fans, "empirical", cdf=points, event="failed")[:, 0], expected)


def test_common_inspections_are_binomial_at_each_inspection():
    cracks = dataset("cracks")
    found = numbers(
        cracks, "empirical", upper="by_days", weights="parts", cdf=cracks["by_days"][:-1]
    )
    assert_allclose(found, [clopper_pearson(k, 167) for k in cracks["parts"].cumsum()[:-1]], 1e-9)
    median = numbers(cracks, "empirical", upper="by_days", weights="parts", quantile=0.5)
    first_to_reach = (found[:, 2] >= 0.5).argmax()
    assert median.tolist() == [[1932, cracks["after_days"][first_to_reach], np.inf]]


def test_no_failures_still_bound_the_share():
    found = numbers([1000] * 29, "empirical", event=[0] * 29, cdf=[500, 1000], confidence=0.9)
    assert_allclose(found, [[0, 0, 1 - 0.05 ** (1 / 29)]] * 2)


@given(st.integers(0, 2**32))
def test_non_detects_are_censored_values_in_a_mirror(seed):
    x, limits = np.random.default_rng(seed).normal(size=(2, 40))
    seen = np.maximum(x, limits)
    below = numbers(seen, "empirical", below=x < limits, cdf=[0.1, 0.8], quantile=0.701)
    mirrored = numbers(-seen, "empirical", event=x >= limits, sf=[-0.1, -0.8], quantile=0.299)
    assert_allclose(below[1:], mirrored[1:], 1e-9)
    assert_allclose(below[0], -mirrored[0, [0, 2, 1]])


def test_weights_repeat_rows_and_counts_are_whole(rng):
    x, asked = rng.poisson(4, 300), {"quantile": [0.1, 0.5], "cdf": [2, 3.5]}
    values, counts = np.unique(x, return_counts=True)
    with pytest.warns(gof.GofWarning, match="ask for a family of counts beside it"):
        plain, weighted = (
            numbers(v, "empirical", weights=w, **asked) for v, w in ((x, None), (values, counts))
        )
    assert_allclose(weighted, plain)
    assert_allclose(numbers(x, ["poisson", "empirical"], **asked)[4:], plain)


def test_survivors_within_a_cell_do_not_end_the_estimate(rng):
    x = rng.exponential(10, 4000)
    found = numbers(
        x.clip(max=5).round(),
        "empirical",
        event=x < 5,
        resolution=1,
        rounding="nearest",
        cdf=[4.5, 5],
    )
    assert_allclose(found[0], clopper_pearson((x < 4.5).sum(), 4000))
    assert abs(found[1, 0] - stats.expon.cdf(0.5)) < margin(0.4, 4000)


def test_overlapping_intervals_have_an_estimate_and_no_limits():
    wheels = dataset("turbine_wheels")
    ages, cracked = wheels["hundred_hours"], wheels["cracked"] == 1
    bounds = {"upper": ages.where(cracked), "weights": wheels["wheels"]}
    with pytest.warns(gof.GofWarning, match="overlap"):
        row = gof.estimate(ages.where(~cracked), "empirical", cdf=22, **bounds).iloc[0]
    assert (row["status"], row["estimate"]) == ("unreliable", pytest.approx(5 / 30, abs=1e-5))
    assert row[["lower", "upper"]].isna().all()


def test_truncated_data_say_what_they_are_conditional_on(rng):
    x = 2 + rng.exponential(size=50)
    with pytest.warns(gof.GofWarning, match=r"above the least entry \(2\)"):
        assert_allclose(numbers(x, "empirical", entry=2, cdf=3), numbers(x, "empirical", cdf=3))
    with pytest.warns(gof.GofWarning, match=r"at or below the greatest cutoff \(99\)"):
        found = numbers(x, "empirical", cutoff=99, cdf=3, quantile=0.3)
    assert_allclose(found, numbers(x, "empirical", cdf=3, quantile=0.3))


@quietly()
def test_values_on_their_entry_or_cutoff_count_among_all_that_could_be():
    x = [1, 1, 2, 3, 4, 5, 5, 5]
    expected = numbers(x, "empirical", cdf=[1, 4], quantile=0.5)
    for truncation in ({"entry": 1}, {"cutoff": 5}):
        assert_allclose(
            numbers(x, "empirical", cdf=[1, 4], quantile=0.5, **truncation)[1:], expected[1:]
        )


def test_the_advice_on_a_thin_risk_set_leads_to_ok(rng):
    data = pd.DataFrame({"entry": np.r_[0.1, 0.1, np.full(200, 1.0)]})
    data["x"] = 1 + rng.exponential(size=202)
    with pytest.warns(gof.GofWarning, match="raise every earlier entry"):
        assert data.gof.estimate("empirical", entry="entry", cdf=2)["status"].item() == "unreliable"
    with quietly():
        mended = data.gof.estimate("empirical", entry=data["entry"].clip(lower=1), cdf=2)
    assert mended["status"].item() == "ok"
    assert mended[NUMBERS].notna().all(axis=None)


@pytest.mark.parametrize("design", DESIGNS)
def test_neither_end_misses_too_often(design, rng):
    with quietly():
        assert limit_misses(design, 60, 1000, rng)[1] < 0.05 + margin(0.05, 1000)


@pytest.mark.parametrize("chance", [1e-9, 1e-4, 0.025, 0.05, 0.25, 0.5, 0.8, 0.975])
def test_the_bracket_holds_the_exact_percentile(chance):
    a, b = np.meshgrid(shapes := np.geomspace(0.01, 1e6, 50), shapes)
    least, most = Limit(a / (a + b), b / (a * (a + b + 1)), chance).bracket()
    exact = stats.beta.ppf(chance, a, b)
    assert ((least <= exact) & (exact <= most)).all()


@pytest.mark.parametrize(
    "arguments",
    [
        {},
        {"hazard": 9},
        {"cdf": 9, "survived": 5},
        {"cdf": 9, "factors": "failed"},
        {"cdf": 9, "clusters": "hours", "event": "failed"},
        {"mean": True, "clusters": "failed"},
    ],
    ids=str,
)
def test_what_needs_a_family_is_refused(fans, arguments):
    with pytest.raises(ValueError, match="empirical"):
        fans.gof.estimate("empirical", columns="hours", **arguments)


@pytest.mark.parametrize("rounding", ["up", "down"])
@pytest.mark.parametrize("tenths", [2, 3, 4, 6, 7])
def test_a_decimal_step_gives_what_a_whole_one_does(rounding, tenths):
    x = np.repeat(np.arange(1, 9), 5)
    decimal = numbers(x / 10, "empirical", resolution=0.1, rounding=rounding, cdf=tenths / 10)
    assert_allclose(decimal, numbers(x, "empirical", resolution=1, rounding=rounding, cdf=tenths))


@pytest.mark.parametrize("dist", ["poisson", "normal"])
def test_an_entry_of_zero_is_a_truncation_if_a_family_reaches_it(dist, rng):
    x = rng.poisson(1, 100) if dist == "poisson" else rng.normal(size=100)
    with pytest.warns(gof.GofWarning, match=r"above the least entry \(0\)"):
        gof.estimate(x[x > 0], [dist, "empirical"], cdf=1, entry=0)
