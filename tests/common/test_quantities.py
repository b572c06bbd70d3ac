"""What every quantity must do. A failure's message says which part of its class to look at."""

from typing import NamedTuple

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, stats

import gofaccessor as gof
from gofaccessor._pipeline.arguments import DEFAULTS, OF_ESTIMATES, Arguments
from gofaccessor._quantities import QUANTITIES
from gofaccessor._report.numbers import number
from tests.helpers import NUMBERS, numbers, quietly


class Life(NamedTuple):
    """A frozen scipy distribution, for a unit that is known to outlive an age."""

    frozen: object
    survived: float = -np.inf
    #: The ages of the sample's own survivors.
    survivors: tuple = ()

    def sf(self, x):
        return self.frozen.sf(max(x, self.survived)) / self.frozen.sf(self.survived)

    def pdf(self, x):
        return (x >= self.survived) * self.frozen.pdf(x) / self.frozen.sf(self.survived)

    def isf(self, chance):
        return self.frozen.isf(chance * self.frozen.sf(self.survived))


class WithZeros(NamedTuple):
    """A frozen distribution of positive values, mixed with a share of zeros."""

    others: object
    zeros: float

    def sf(self, x):
        return 1 if x < 0 else (1 - self.zeros) * self.others.sf(x)

    def pdf(self, x):
        return (1 - self.zeros) * self.others.pdf(x)

    def isf(self, chance):
        return self.others.isf(min(chance / (1 - self.zeros), 1))


#: For each argument, a value that suits lives of about 10, and a `Life`'s value in its first row.
ASKED = {
    "quantile": (0.3, lambda life, p: life.isf(1 - p)),
    "cdf": (8, lambda life, x: 1 - life.sf(x)),
    "mean": (True, lambda life, _: integrate.quad(life.isf, 0, 1)[0]),
    "sf": (8, lambda life, x: life.sf(x)),
    "return_period": (20, lambda life, period: life.isf(1 / period)),
    "failures_within": (
        3,
        lambda life, d: sum(1 - life.sf(t + d) / life.sf(t) for t in life.survivors),
    ),
    "hazard": (8, lambda life, x: life.pdf(x) / life.sf(x)),
    "spec": (np.array([7.25, 12]), lambda life, limits: 1 - life.sf(limits[0])),
}
# Two searches each stop within 3e-4 standard errors of a limit, and no error here is over 1.
SEARCH = 1e-3
LIVES = 10 * np.random.default_rng(0).weibull(2, 40)
LOT = pd.Series(np.arange(40) % 2, name="lot")
# The second lot lasts longer, and the test stopped at 13.
X = np.minimum(LIVES * (1 + 0.3 * LOT), 13)
FAILED = pd.Series(X < 13)


class Asked(NamedTuple):
    name: str
    #: The quantity in its first row.
    kind: object
    point: object
    formula: object

    def argument(self, unit=1, origin=0):
        """The argument for data that were multiplied by `unit`, and then had `origin` added."""
        point = self.point * unit if self.kind.point_has_unit else self.point
        return {self.name: point + origin if origin and self.kind.point_is_a_value else point}

    def of(self, frozen, survived=-np.inf, survivors=X[~FAILED]):
        return self.formula(Life(frozen, survived, survivors), self.point)


@pytest.fixture(params=QUANTITIES)
def asked(request):
    name = request.param
    assert name in ASKED, f"give {name!r} a value and a formula in ASKED"
    assert name in Arguments.__annotations__, f"declare {name!r} in _pipeline/arguments.py"
    wanted = dict.fromkeys(OF_ESTIMATES) | DEFAULTS | {name: ASKED[name][0]}
    first, *_ = QUANTITIES[name].all_asked(None, wanted, None)
    with quietly():
        yield Asked(name, first, *ASKED[name])


def fitted(dist, x=X, **described):
    return gof.fitted(gof.test(x, dist, "hazard", **described))


def test_every_argument_of_estimate_is_a_quantity_or_is_known():
    names = list(Arguments.__annotations__)
    assert set(names[: names.index("dim")]) == set(OF_ESTIMATES), "list its class in QUANTITIES"


@pytest.mark.parametrize("dist", ["exponential", "weibull", "gamma", "normal", "gumbel_max"])
@pytest.mark.parametrize("stop", ["at a time", "at a failure"])
def test_it_is_its_formula_and_lies_within_its_limits(asked, dist, stop):
    x = X if stop == "at a time" else np.minimum(X, X[FAILED].max())
    row = gof.estimate(x, dist, event=FAILED, **asked.argument()).iloc[0]
    expected = asked.of(fitted(dist, x, event=FAILED), survivors=x[~FAILED])
    assert row["estimate"] == pytest.approx(expected, 1e-6), "check formula"
    assert row["lower"] < row["estimate"] < row["upper"], (
        "check domain, point_is_a_value, and any direction or by_pivots"
    )
    assert row["status"] == "ok"


@pytest.mark.parametrize("dist", ["weibull", "normal"])
def test_a_change_of_unit(asked, dist):
    expected = numbers(X, dist, event=FAILED, **asked.argument()) * 3600.0**asked.kind.unit_power
    advice = "check point_has_unit and unit_power"
    found = numbers(3600 * X, dist, event=FAILED, **asked.argument(3600))
    assert_allclose(found, expected, SEARCH, err_msg=advice)
    hours = pd.Series(pd.to_timedelta(X, "h"))
    found = numbers(hours, dist, event=FAILED, **asked.argument(pd.Timedelta("1h")))
    assert_allclose(found, expected, SEARCH, err_msg=advice)


@pytest.mark.parametrize("dist", ["gumbel_min", "weibull"])
def test_a_change_of_origin(asked, dist):
    # The Weibull's origin moves with a known threshold.
    fixed = {"loc": 100} if dist == "weibull" else None
    found = numbers(X + 100, dist, event=FAILED, fixed=fixed, **asked.argument(origin=100))
    found -= 100 * asked.kind.is_a_value
    expected = numbers(X, dist, event=FAILED, **asked.argument())
    assert_allclose(found, expected, SEARCH, err_msg="check point_is_a_value and is_a_value")


def test_with_zeros_apart(asked):
    x, failed = np.r_[X, np.zeros(10)], np.r_[FAILED, [True] * 10]
    row = gof.estimate(x, "weibull", event=failed, zeros="apart", **asked.argument()).iloc[0]
    expected = asked.of(WithZeros(fitted("weibull", event=FAILED), 0.2))
    assert row["estimate"] == pytest.approx(expected, 1e-6), "check among_the_others and among_all"
    assert row["lower"] < row["estimate"] < row["upper"]


def refuses(asked, **arguments):
    """Whether the quantity's `check` rules out these arguments, by a message that names one."""
    try:
        gof.estimate(X, "weibull", event=FAILED, factors=LOT, **asked.argument(), **arguments)
    except ValueError as error:
        return f"does not go with {next(iter(arguments))}=" in str(error)
    return False


@pytest.mark.parametrize("dist", ["weibull", "normal"])
def test_at_and_versus(asked, dist):
    if refuses(asked, at={"lot": 1}):
        assert refuses(asked, versus={"lot": 0})
        return
    described, values = {"event": FAILED, "factors": LOT}, []
    for lot in (0, 1):
        estimates = gof.estimate(X, dist, at={"lot": lot}, **described)
        row = {
            f"est_{q}": x for q, x in zip(estimates["quantity"], estimates["estimate"], strict=True)
        }
        values.append(asked.of(gof.fitted(row | {"dist": dist})))
    found = numbers(X, dist, at={"lot": [0, 1]}, **described, **asked.argument())
    found = found.reshape(2, -1)[:, 0]
    assert_allclose(found, values, 1e-6, err_msg="formula must use only the fit it is given")

    ratio, inverse = (
        numbers(X, dist, at={"lot": a}, versus={"lot": b}, **described, **asked.argument())[0]
        for a, b in ((1, 0), (0, 1))
    )
    assert ratio[0] == pytest.approx(values[1] / values[0])
    assert ratio[1] < ratio[0] < ratio[2]
    assert_allclose(ratio, 1 / inverse[[0, 2, 1]], SEARCH, err_msg="check domain and is_a_value")


@pytest.mark.parametrize("dist", ["weibull", "normal"])
def test_a_survivor(asked, dist):
    if refuses(asked, survived=6):
        assert not asked.kind.needs_no_family
        return
    estimate, lower, upper = numbers(X, dist, event=FAILED, survived=6, **asked.argument())[0]
    expected = asked.of(fitted(dist, event=FAILED), survived=6)
    assert estimate == pytest.approx(expected, 1e-6), "formula must allow for hazard_survived"
    assert lower < estimate < upper


def test_an_age_outside_the_support_or_already_survived(asked):
    frozen = fitted("exponential", event=FAILED)
    for age, survived in ((-1, None), (3, 6)) if asked.kind.point_is_a_value else ():
        early = asked._replace(point=asked.point - np.min(asked.point) + age)
        found = numbers(X, "exponential", event=FAILED, survived=survived, **early.argument())[0]
        expected = early.of(frozen, survived or -np.inf)
        assert_allclose(found, expected, err_msg=f"formula must allow for no unit failing at {age}")


def test_counts_take_a_value_between_two_as_the_lower(asked):
    counts, point = np.ceil(X), asked.point + 0.5 if asked.kind.point_has_unit else asked.point
    try:
        whole = numbers(counts, "poisson", event=FAILED, **asked.argument())
    except ValueError as error:
        assert "is for continuous" in str(error)  # noqa: PT017
        return
    found = numbers(counts, "poisson", event=FAILED, **{asked.name: point})
    assert_allclose(found, whole, err_msg="read the point by as_column, or refuse counts in check")


def test_a_direction_holds_for_lives_of_any_length(asked):
    values = [asked.of(stats.weibull_min(2, scale=scale)) for scale in np.geomspace(2, 200, 9)]
    steps = asked.kind.direction * np.diff(values)
    assert (steps >= 0).all(), "direction must stay 0 unless it always moves one way"


def test_no_failures(asked):
    ages = np.array([9.0, 12, 15])
    estimate, *limits = numbers(ages, "exponential", event=[0] * 3, **asked.argument())[0]
    if not (asked.kind.direction or asked.kind.is_prediction):
        assert np.isnan([estimate, *limits]).all()
        return
    # At this scale no failure has the chance of one tail, and a longer life is likelier still.
    at_limit, longer = (
        asked.of(stats.expon(scale=scale), survivors=ages) for scale in (36 / -np.log(0.025), 1e6)
    )
    assert estimate == limits[int(longer > at_limit)], "check direction"
    if not asked.kind.is_prediction:
        assert limits[int(longer < at_limit)] == pytest.approx(at_limit, 1e-6)


def test_combine(asked):
    found = numbers(X, ["weibull", "gamma"], event=FAILED, combine=True, **asked.argument())
    found = found[:: len(found) // 3]
    assert found[2, 0] in found[:2, 0]
    assert found[2, 1:].tolist() == [found[:2, 1].min(), found[:2, 2].max()]


def test_empirical_gives_it_or_says_that_it_needs_a_family(asked):
    if not asked.kind.needs_no_family:
        with pytest.raises(ValueError, match=f"Parameters, .*{asked.name}=.* need a family"):
            gof.estimate(X, "empirical", event=FAILED, **asked.argument())
        return
    truth = stats.weibull_min(2, scale=10)
    x = truth.ppf((np.arange(4000) + 0.5) / 4000)
    estimate, lower, upper = numbers(x, "empirical", **asked.argument())[0]
    assert estimate == pytest.approx(asked.of(truth), 2e-3), "check from_the_data"
    assert lower < estimate < upper


def test_a_report_shows_it_in_the_reader_s_unit(asked):
    days = pd.Series(pd.to_timedelta(X, "D"))
    report = days.gof.report("weibull", event=FAILED, **asked.argument(pd.Timedelta("1D")))
    row = report.estimates.iloc[0]
    in_days = row[NUMBERS].to_numpy(float) / 86400.0**asked.kind.unit_power
    plain = numbers(X, "weibull", event=FAILED, **asked.argument())[0]
    assert_allclose(in_days, plain, SEARCH, err_msg="check point_has_unit and unit_power")
    table = " ".join(str(report).partition("Families")[0].split())
    shown = f"is {number(in_days[0])}", f"is {number(100 * in_days[0])}%"
    assert any(text in table for text in shown), "check unit_power and is_a_value"
    assert asked.kind.unit_power >= 0 or "per day" in table, "a rate's label must name words.unit"
    assert not asked.kind.point_has_unit or f"{row['point']:.15g}" not in table, "give it a label"
