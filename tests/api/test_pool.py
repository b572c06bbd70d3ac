import numpy as np
import pandas as pd
import pytest
from scipy import stats

import gofaccessor as gof
from tests.helpers import quietly


def test_matches_scipy_and_leaves_out_untested_groups(fluid):
    data = fluid[1:].assign(high=fluid["voltage_kv"] > 32)
    with quietly():
        result = data.groupby(["high", "voltage_kv"]).gof.test("weibull", ["ks", "ad"])
    pooled = gof.pool(result)
    assert list(pooled) == ["column", "dist", "test", "n_groups", "statistic", "pvalue"]
    expected = stats.combine_pvalues(result.query("test == 'ad'")["pvalue"].dropna())
    np.testing.assert_allclose(pooled.iloc[1, 3:].tolist(), [6, *expected])
    assert gof.pool(result, by="high")["n_groups"].tolist() == [3, 3, 3, 3]
    assert gof.pool(result[:2])["pvalue"].isna().all()
    assert gof.pool(result[:0]).empty
    with pytest.raises(KeyError, match=r"by: .*Did you mean 'high'"):
        gof.pool(result, by="hig")


def test_warns_when_a_shared_null_is_too_coarse(rng):
    groups = pd.Series(rng.normal(size=5000)).groupby(np.arange(5000) % 1000)
    assert gof.pool(groups.gof.test("normal"))["n_groups"].item() == 1000
    with pytest.warns(gof.GofWarning, match="1,000 groups share one simulated null"):
        gof.pool(groups.gof.test("normal", method="simulate", n_sim=999))
