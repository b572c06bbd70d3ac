import numpy as np
import pytest
from scipy import stats

import gofaccessor as gof
from tests.helpers import one


def test_lists_become_dimensions_in_the_order_given():
    table = gof.critical_values("gamma", "ad", [50, 7], [0.1, 0.01, 0.05], param=[2])
    assert dict(table["upper"].sizes) == {"n": 2, "param": 1, "alpha": 3}
    single = gof.critical_values("gamma", "ad", 7, 0.01, param=2)
    assert single["upper"].dims == ()
    assert single["upper"] == table["upper"][1, 0, 1]
    assert single["lower"] == -np.inf
    assert "param" not in gof.critical_values("weibull", "ad", [7]).coords


@pytest.mark.parametrize(("dist", "test"), [("weibull", "tiku_singh"), ("akash", "ad+raschke_ad")])
def test_agrees_with_a_test(dist, test, kevlar):
    row = one(kevlar, dist, test, alpha=0.03)
    table = gof.critical_values(dist, test, 49, 0.03, row.get("est_lam"))
    assert (table["lower"], table["upper"]) == (row["critical_lower"], row["critical_upper"])


def test_what_no_table_holds_is_simulated(rng):
    frozen = stats.poisson(40)
    bound = gof.critical_values(frozen, "cvm", 12)["upper"].item()
    assert bound == pytest.approx(
        one(frozen.rvs(12, random_state=rng), frozen, "cvm", n_sim=99_999)["critical_upper"]
    )
