import numpy as np
import pytest
from combined import censored, misses
from numpy.testing import assert_allclose
from scipy import stats

import gofaccessor as gof
from tests.helpers import NUMBERS, margin, quietly

FAMILIES = ["exponential", "weibull", "gamma", "lognormal"]


@pytest.mark.parametrize("name", ["kevlar", "fans"])
def test_the_plausible_families_set_the_limits(name, request):
    data = request.getfixturevalue(name)
    described = {"event": "failed"} if name == "fans" else {}
    found = data.gof.estimate([*FAMILIES, "empirical"], quantile=0.9, combine=True, **described)
    assert found["dist"].tolist() == [*FAMILIES, "empirical", "combined"]
    aic = data.gof.compare(FAMILIES, "hazard", **described)["aic"]
    rows = found[:4].assign(weight=np.exp((aic.min() - aic) / 2))[aic <= aic.min() + 4]
    assert len(rows) == {"kevlar": 1, "fans": 4}[name]
    rows = rows.sort_values("estimate")
    median = rows["estimate"][rows["weight"].cumsum() >= rows["weight"].sum() / 2].iloc[0]
    assert_allclose(found[NUMBERS].iloc[-1], [median, rows["lower"].min(), rows["upper"].max()])


def test_the_row_has_the_worst_status_and_none_without_a_fit(fans):
    with pytest.warns(gof.GofWarning, match=r"unreliable \(weibull_limited, combined\)"):
        found = fans.gof.estimate(
            ["weibull", "weibull_limited"], quantile=0.1, combine=True, event="failed"
        )
    assert found["status"].tolist() == ["ok", "unreliable", "unreliable"]
    with pytest.warns(gof.GofWarning, match="nothing to combine"):
        found = gof.estimate([5, 6, 7], ["weibull"], event=[0, 0, 0], cdf=3, combine=True)
    assert found["status"].tolist() == ["no_fit", "no_fit"]
    assert found[NUMBERS].iloc[-1].isna().all()


def test_parameters_and_empirical_alone_are_refused(kevlar):
    with pytest.raises(ValueError, match="different things"):
        kevlar.gof.estimate(FAMILIES, combine=True)
    with pytest.raises(ValueError, match="takes no part"):
        kevlar.gof.estimate("empirical", quantile=0.5, combine=True)


def test_combined_limits_miss_less_than_those_of_the_lowest_aic(rng):
    with quietly():
        combined, best = misses(stats.gamma(2.5), censored, 60, 300, rng).mean(axis=0)
    assert combined < 0.05 + margin(0.05, 300) < best
