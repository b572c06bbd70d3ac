import numpy as np
import pandas as pd
import pytest
from scipy import stats

import gofaccessor as gof
from tests.helpers import margin, one


def cramer(x, u):
    n = u.shape[1]
    return ((u - (np.arange(n) + 0.5) / n) ** 2).sum(axis=1) + 1 / (12 * n)


def test_a_function_beside_the_test_that_it_copies(kevlar):
    mine, theirs = (row for _, row in kevlar.gof.test("weibull", [cramer, "cvm"]).iterrows())
    assert (mine["test"], mine["method"]) == ("cramer", "bootstrap")
    assert mine["statistic"] == pytest.approx(theirs["statistic"])
    assert mine["pvalue"] == pytest.approx(theirs["pvalue"], abs=margin(theirs["pvalue"], 9999))


def test_replicates_are_in_the_data_s_own_unit(rng):
    x, frozen = rng.normal(100, 5, 20), stats.norm(100, 5)
    expected = 1 - frozen.cdf(x.max()) ** 20
    found = one(x, frozen, lambda x, u: x[:, -1])["pvalue"]
    assert found == pytest.approx(expected, abs=margin(expected, 9999))
    row = one([0, 1, 0, 4, 3, 2], "geometric", lambda x, u: x[:, -1], options={"start": 0}, n_sim=9)
    assert row["statistic"] == 4


def test_two_functions_with_one_name_share_nothing(kevlar):
    functions = [lambda x, u: u[:, 0], lambda x, u: 100 + u[:, 0]]
    together = kevlar.gof.test("weibull", functions, n_sim=199)
    apart = pd.concat([kevlar.gof.test("weibull", f, n_sim=199) for f in functions])
    assert together["critical_upper"].diff().iloc[1] == pytest.approx(100)
    assert together["pvalue"].tolist() == apart["pvalue"].tolist()


def doubles_in_place(x, u):
    u *= 2
    return u[:, 0]


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda x, u: 1 / 0, "raised ZeroDivisionError"),
        (lambda x, u: u.max(), r"of shape \(\) for input of shape \(1, 49\)"),
        (lambda x, u: u, "one number per row"),
        (lambda x, u: None, "returned object"),
        (doubles_in_place, "doubles_in_place changed its input"),
    ],
)
def test_a_faulty_function_is_named_and_harms_nothing(function, message, kevlar):
    before = kevlar.copy(), one(kevlar, "weibull")
    with pytest.raises(ValueError, match=message):
        kevlar.gof.test("weibull", [function, "ad"])
    assert kevlar.equals(before[0])
    assert one(kevlar, "weibull").equals(before[1])


def test_in_a_power_study():
    rates = gof.power("weibull", [cramer, "cvm"], {"lognormal": stats.lognorm(1)}, 30, n_rep=200)
    assert rates["test"].values.tolist() == ["cramer", "cvm"]
    assert abs(rates.diff("test").item()) < margin(0.3, 200)
