import numpy as np
import pandas as pd
import pytest

import gofaccessor as gof
from tests.helpers import by_row, margin, one


@pytest.mark.parametrize(("dist", "test"), [("weibull", "ad"), ("exponential", "weibull_lr")])
def test_pvalues_are_uniform_and_most_simulations_stop_early(dist, test, rng):
    lifetimes = rng.exponential(size=(1000, 25))
    result = by_row(lifetimes.clip(max=1.5), dist, test, event=lifetimes <= 1.5, n_sim="adaptive")
    for level in (0.05, 0.25, 0.5):
        assert (result["pvalue"] <= level).mean() == pytest.approx(level, abs=margin(level, 1000))
    assert result["n_sim"].median() < 100
    assert (result["reject"] == (result["statistic"] > result["critical_upper"])).all()


def test_it_stops_at_the_twentieth_exceedance_or_goes_on_to_the_end(kevlar):
    passed = one(kevlar, "weibull", method="simulate", n_sim="adaptive")
    assert passed["pvalue"] == 20 / (passed["n_sim"] + 1)
    two_sided = one(kevlar, "weibull", "msf", n_sim="adaptive")
    assert two_sided["pvalue"] == min(40 / (two_sided["n_sim"] + 1), 1)
    assert one(kevlar, "exponential", method="simulate", n_sim="adaptive")["n_sim"] == 9999
    assert one(kevlar, "weibull", "ad+ks", n_sim="adaptive")["n_sim"] == 9999


def test_no_dependence_on_threads_other_groups_or_other_tests(rng):
    data = pd.DataFrame({"g": np.repeat(range(6), 20), "x": rng.weibull(2, 120)})
    arguments = {"method": "simulate", "n_sim": "adaptive"}
    together = data.groupby("g").gof.test("weibull", ["ks", "ad"], **arguments)[1::2]
    with gof.set_options(threads=1):
        apart = pd.DataFrame(
            [one(group["x"], "weibull", **arguments) for _, group in data.groupby("g")]
        )
    assert (
        together[["pvalue", "n_sim"]].values.tolist() == apart[["pvalue", "n_sim"]].values.tolist()
    )
