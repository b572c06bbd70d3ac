"""`data/statistics.csv` holds independently evaluated statistics on the shipped data sets."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import gofaccessor as gof
from tests.helpers import DATA, quietly

REFERENCE = pd.read_csv(DATA / "statistics.csv").fillna({"voltage_kv": 0, "setting": ""})
CASES = REFERENCE.groupby(["dataset", "voltage_kv", "dist", "setting"])
ORIGINAL_COLUMN = {"insulating_fluid": "minutes", "ovarian": "days"}


@pytest.mark.parametrize("case", CASES.groups, ids=str)
def test_reference_statistics(case):
    dataset, voltage, dist, setting = case
    expected, data, arguments = CASES.get_group(case), gof.datasets.load(dataset), {}
    data = data[data["voltage_kv"] == voltage] if voltage else data
    values = data[ORIGINAL_COLUMN.get(dataset, data.columns[0])]
    if setting.startswith("ranks"):
        rank = values.rank()
        values = values[rank.between(2, 6) | rank.between(11, 15)]
        arguments = {"rank": rank, "size": 19}
    elif setting.startswith("covariate"):
        arguments = {"covariates": np.log(data["voltage_kv"])}
    elif setting:
        arguments = {"options": {"t0": 0.125}}
    dist = stats.weibull_min(0.8, scale=12) if "(" in dist else dist
    with quietly():
        result = values.gof.test(dist, expected["test"].tolist(), n_sim=19, **arguments)
    assert set(result["dist"]) == {case[2]}
    for row, found in zip(expected.itertuples(), result["statistic"], strict=True):
        optimised = "_wald" in row.test or "_lr" in row.test
        slack = 1e-4 * abs(row.statistic) + 1e-6 if optimised else 1e-7 * abs(row.statistic)
        assert abs(found - row.statistic) <= slack, row.test
