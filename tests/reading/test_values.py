import re
from decimal import Decimal

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

from tests.helpers import one

BASE = pd.Series([3.0, 1, 8, np.nan, 20, 5])
READABLE = {
    **{
        str(dtype): BASE.astype(dtype)
        for dtype in (
            "float32",
            "Float32",
            "Int64",
            "UInt8",
            "double[pyarrow]",
            "int32[pyarrow]",
            object,
            "category",
            "Sparse[float]",
        )
    },
    "decimal": pd.Series([Decimal(3), Decimal(1), 8, None, 20.0, Decimal(5)]),
    "arrow decimal": pd.Series([3, 1, 8, None, 20, 5], dtype=pd.ArrowDtype(pa.decimal128(5, 1))),
    "text": pd.Series(["3", " 1.0 ", "+8", None, "2e1", "5."]),
    "arrow text": pd.Series(["3", "1", "8", "", "20", "5"], dtype=pd.ArrowDtype(pa.string())),
    "timedelta": pd.to_timedelta(BASE, "s"),
    "coarse timedelta": pd.to_timedelta(BASE, "s").astype("timedelta64[ms]"),
    "arrow timedelta": pd.to_timedelta(BASE, "s").astype("duration[ms][pyarrow]"),
    "object timedelta": pd.to_timedelta(BASE, "s").astype(object),
    "strided": pd.Series(np.repeat(BASE.to_numpy(), 2)[::2], copy=False),
    "read-only": pd.Series(np.frombuffer(BASE.to_numpy().tobytes()), copy=False),
}


@pytest.mark.parametrize("name", READABLE)
def test_gives_the_float64_answer_and_leaves_the_data_alone(name):
    values = READABLE[name]
    before = values.copy(deep=True)
    assert values.gof.test("weibull").equals(BASE.gof.test("weibull"))
    pd.testing.assert_series_equal(values, before)


@pytest.mark.parametrize(
    ("value", "remedy"),
    [
        ("1,051", "thousands="),
        ("900+", "'>100'"),
        ("ND", "detection limit.*limit="),
        ("<LOD", "write it as 'ND'.*limit="),
        ("<=3", "For a count, write '<4'"),
        ("≥3", "For a count, write '>2'"),
        ("1_000", "na_values="),
        ("n/a", "na_values="),
    ],
)
def test_other_text_is_refused_by_name(value, remedy):
    with pytest.raises(ValueError, match=f"column 'x' holds '{re.escape(value)}'.*{remedy}"):
        pd.DataFrame({"x": ["1", value, "3"]}).gof.test("weibull", columns="x")


@pytest.mark.parametrize(
    "values", [[True, False, True], [1j, 2, 3], [1.5, True, 3], pd.date_range("2020", periods=3)]
)
def test_other_types_are_refused(values):
    with pytest.raises(TypeError, match="real number"):
        one(values, "normal")
