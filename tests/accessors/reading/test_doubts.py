"""Warnings are errors in this suite, so each call outside `pytest.warns` shows a quiet one."""

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest

import gofaccessor as gof


@pytest.fixture(params=["pandas", "dask"])
def run(request):
    def call(data, **arguments):
        if request.param == "pandas":
            return data.gof.test("exponential", n_sim=19, **arguments)
        return dd.from_pandas(data, 3).gof.test("exponential", n_sim=19, **arguments).compute()

    return call


@pytest.mark.parametrize("label", ["qty", "Quantity", "COUNT", "freq", "frequency"])
def test_a_column_of_quantities(label, fans, run):
    counted = fans.assign(**{label: 1 + fans.index % 3})
    with pytest.warns(gof.GofWarning, match=f"pass weights='{label}'"):
        run(counted, columns="hours", event="failed")
    run(counted, columns="hours")
    run(fans.rename(columns={"hours": label}), event="failed")


def test_a_frequency_that_counts_nothing(fans):
    for values in (49.5, 1):
        fans.assign(freq=values).gof.test("exponential", columns="hours", event="failed", n_sim=19)


def test_survivors_without_a_time(fans, run):
    installed = pd.Timestamp("2020")
    failed_on = (installed + pd.to_timedelta(fans["hours"], "h")).where(fans["failed"] == 1)
    with pytest.warns(gof.GofWarning, match="58 of the 58 censored rows have no time.*fillna"):
        run(fans.assign(hours=failed_on - installed), event="failed")
    for kept in (fans.index % 10 > 0, fans.index % 3 == 0):  # missing by chance
        run(fans.assign(hours=fans["hours"].where(kept)), event="failed")


def test_survivors_without_a_flag(fans, run):
    with pytest.warns(gof.GofWarning, match="event is missing in 58 rows"):
        run(fans.replace({"failed": {0: np.nan}}), event="failed")


@pytest.mark.parametrize("label", ["censored", "Censoring", "SUSPENDED", "is_censored"])
def test_a_flag_with_the_opposite_name(label, fans, run):
    data = pd.DataFrame({"hours": fans["hours"], label: 1 - fans["failed"]})
    with pytest.warns(gof.GofWarning, match=rf"event=data\['{label}'\] == 0"):
        run(data, event=label)
    assert run(data, event=data[label] == 0)["n_censored"].item() == 58
    assert run(data, event=data[label])["n_censored"].item() == 12
