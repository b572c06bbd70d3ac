import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, stats
from warranty import MONTHS, Fleet, coverage, simulate

import gofaccessor as gof
from tests.helpers import margin, numbers, quietly

AGES = {"columns": "after", "upper": "by", "weights": "qty"}
PLAN = {0: 30, 500: 20, 2500: 1000}


def charted(rng, **about):
    cells = simulate(Fleet(until=12, **about), rng, 1)[0][0]
    return gof.from_nevada(pd.DataFrame(cells), [500] * MONTHS, in_service="middle")


@pytest.mark.parametrize(
    ("until", "planned"), [(None, PLAN), (1800, pd.Series(PLAN)), (5000, None)]
)
@pytest.mark.parametrize(
    ("dist", "fixed"), [("weibull", None), ("normal", None), ("gamma", {"loc": 100})]
)
def test_the_expected_count_follows_its_formula(fans, dist, fixed, until, planned):
    described = {"event": "failed", "fixed": fixed}
    with quietly():
        life = gof.fitted(fans.gof.test(dist, "hazard", **described))
    ages, end = fans.loc[fans["failed"] == 0, "hours"].to_numpy(), until or np.inf
    expected = (1 - life.sf(np.minimum(ages + 2000, end)) / life.sf(ages))[ages < end].sum()
    if planned is not None:
        expected += 30 * life.cdf(min(2000, end)) + 20 * life.cdf(1500)
    found = numbers(fans, dist, failures_within=2000, until=until, planned=planned, **described)
    assert found[0, 0] == pytest.approx(expected, rel=1e-5)


def test_counts_fail_at_whole_ages():
    data = pd.DataFrame({"x": [1, 3, 7, 9, 2, 2, 4, 9], "event": [1, 1, 1, 1, 0, 0, 0, 0]})
    life = stats.geom(4 / 37)
    asked = {"failures_within": 3, "until": 6.5, "planned": {0.5: 10}}
    expected = 2 * life.cdf(3) + life.cdf(2) + 10 * life.cdf(2)
    assert numbers(data, "geometric", event="event", **asked)[0, 0] == pytest.approx(expected)


def test_blank_cells_after_the_warranty_are_not_survival(rng):
    ages = charted(rng)
    after, by = ages["after"].clip(upper=12), ages["by"].clip(upper=12).fillna(np.inf)

    def life(logs):
        return stats.weibull_min(np.exp(logs[0]), scale=np.exp(logs[1]))

    def loss(logs):
        return -ages["qty"] @ np.log(life(logs).sf(after) - life(logs).sf(by))

    best = life(optimize.minimize(loss, [0.4, 4.4], method="Nelder-Mead").x)
    expected = ages["qty"] @ ((by == np.inf) * (1 - best.sf(12) / best.sf(after)))
    asked = AGES | {"failures_within": 12, "until": 12}
    found = numbers(ages, "weibull", **asked)
    assert found[0, 0] == pytest.approx(expected, rel=1e-3)

    report = ages.gof.report("weibull", planned={20: 5}, **asked)
    assert report.summary["verdict"].item() == "one fits"
    assert report.estimates["estimate"].iloc[0] == pytest.approx(found[0, 0])
    assert "further failures within 12 (up to age 12) is" in " ".join(str(report).split())

    # A stray claim after the warranty does not show that the other units were watched.
    ages.loc[ages["after"].idxmax(), "qty"] -= 1
    ages.loc[len(ages)] = [0, 13.5, 14.5, 1]
    assert_allclose(numbers(ages, "weibull", **asked), found, rtol=1e-5)


def test_each_group_is_watched_as_its_own_records_show(rng):
    parts = {"claims": charted(rng), "all": charted(rng, reported=1)}
    both = pd.concat(parts, names=["kind"]).reset_index("kind").reset_index(drop=True)
    asked = AGES | {"cdf": 6, "failures_within": 12, "until": 12}
    lazy = dd.from_pandas(both, 2).groupby("kind").gof.estimate("weibull", **asked).compute()
    alone = [numbers(parts[kind], "weibull", **asked) for kind in sorted(parts)]
    assert_allclose(lazy[["estimate", "lower", "upper"]], np.vstack(alone), rtol=1e-6)
    assert_allclose(alone[0][:1], numbers(parts["all"], "weibull", cdf=6, **AGES), rtol=1e-6)


def test_exact_ages_with_late_entry_end_at_the_warranty(rng):
    lives, ages = 30 * rng.weibull(1.5, 300), rng.uniform(1, 30, 300)
    data = pd.DataFrame({"event": lives < ages.clip(max=12), "entry": (ages - 10).clip(min=0)})
    data = data.assign(x=np.where(data["event"], lives, ages)).query("x > entry")
    by_hand = data.assign(x=data["x"].clip(upper=12)).query("x > entry")
    asked = {"event": "event", "entry": "entry", "failures_within": 5, "until": 12}
    assert_allclose(numbers(data, "weibull", **asked), numbers(by_hand, "weibull", **asked), 1e-5)


@pytest.mark.parametrize("failed", [[1, 1, 1, 0, 0], [0] * 5])
def test_nothing_is_to_come_once_every_unit_is_past_the_warranty(failed):
    found = gof.estimate([1, 2, 4, 8, 9], "exponential", event=failed, failures_within=3, until=1)
    assert found[["quantity", "estimate", "lower", "upper", "status"]].to_numpy().tolist() == [
        ["failures within 3 until 1", 0, 0, 0, "ok"]
    ]


def test_planned_units_after_a_complete_test(kevlar):
    share = numbers(kevlar, "weibull", cdf=5000)[0]
    found = numbers(kevlar, "weibull", failures_within=6000, planned={1000: 10**6})
    assert_allclose(found[0] / 10**6, share, rtol=0.02)
    report = str(kevlar.gof.report("weibull", failures_within=6000, planned={1000: 10**6}))
    assert "(with 1,000,000 planned units)" in " ".join(report.split())
    assert f"{found[0, 0]:,.0f}" in report


def test_a_survivor_is_not_moved_up_to_a_threshold(rng):
    ages = charted(rng).query("not by < 3")
    with pytest.warns(gof.GofWarning, match="must be above 2"):
        found = ages.gof.estimate("weibull", fixed={"loc": 2}, failures_within=1, **AGES)
    assert found["status"].item() == "out_of_support"


def test_durations(fans):
    hours = pd.Timedelta("1h")
    timed, plan = fans.assign(hours=fans["hours"] * hours), {t * hours: n for t, n in PLAN.items()}
    asked = {"event": "failed", "failures_within": 2000 * hours}
    expected = numbers(
        fans, "weibull", event="failed", failures_within=2000, until=5000, planned=PLAN
    )
    found = numbers(timed, "weibull", until=5000 * hours, planned=pd.Series(plan), **asked)
    assert_allclose(found, expected, rtol=1e-5)
    for plain in ({"until": 5000}, {"planned": PLAN}):
        with pytest.raises(TypeError, match="one holds durations"):
            timed.gof.estimate("weibull", **asked, **plain)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"until": 0}, "until must be above 0"),
        ({"until": 5, "failures_within": None}, "until goes with failures_within"),
        ({"planned": [5, 5]}, "a dict or a Series"),
        ({"planned": {-1: 5}}, "times ahead, from 0"),
        ({"planned": {1: 0.5}}, "whole numbers"),
        ({"planned": {"Jan-25": 5}}, "a time ahead must be a number"),
        ({"planned": PLAN, "factors": "lot"}, "does not go with factors"),
        ({"planned": PLAN, "zeros": "apart"}, "does not go with zeros"),
    ],
)
def test_wrong_calls(fans, arguments, message):
    arguments = {"event": "failed", "columns": "hours", "failures_within": 9} | arguments
    with pytest.raises((ValueError, TypeError), match=message):
        fans.assign(lot=fans.index % 2).gof.estimate("weibull", **arguments)


def test_planned_takes_one_sample(fans):
    fans, asked = fans.assign(lot=fans.index % 2), {"failures_within": 9, "planned": PLAN}
    asked |= {"dist": "weibull", "event": "failed", "by": "lot"}
    for call in (
        lambda: gof.estimate(fans, **asked),
        lambda: gof.estimate(dd.from_pandas(fans, 2), **asked).compute(),
        lambda: gof.estimate(fans.to_xarray(), **asked),
    ):
        with pytest.raises(ValueError, match="planned takes one sample, and these data have 2"):
            call()


def test_coverage(rng):
    for ok, *missed in coverage(Fleet("end", until=12), 100, rng):
        assert ok > 0.9
        assert max(missed) < 0.025 + margin(0.025, 100)
