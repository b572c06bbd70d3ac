import numpy as np
import pandas as pd


def words(data):
    return " ".join(str(data.gof.report("exponential")).split())


def test_a_blank_column_biases_no_other(rng):
    data = pd.DataFrame({"x": rng.exponential(size=30), "Unnamed: 1": np.nan})
    for each in (data, data.groupby(data.index % 2)):
        text = words(each)
        assert "none of them censored. Column 'Unnamed: 1' has no values at all." in text
        assert "biased" not in text


def test_blanks_among_values_still_do(rng):
    data = pd.DataFrame({"x": rng.exponential(size=30), "Unnamed: 1": np.nan})
    data.loc[20:, "x"] = np.nan
    text = words(data.groupby(data.index // 10))
    assert "with 20 values, none of them censored. 10 rows with a missing value" in text
    assert "biased" in text
