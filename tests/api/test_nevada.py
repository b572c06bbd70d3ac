from io import StringIO

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import gofaccessor as gof

CELLS = [[3, 5, None], [None, 2, 4], [None, None, 1]]
SHIPPED = [1000, 1200, 900]
AGES = [
    [0, 1, 3], [1, 2, 5], [3, np.nan, 992],
    [0, 1, 2], [1, 2, 4], [2, np.nan, 1194],
    [0, 1, 1], [1, np.nan, 899],
]  # fmt: skip
SHEET = """\
Month,Shipped,Dec-23,Jan-24,Feb-24,Total,
Nov-23,"1,000",3,5, ,8,
Dec-23,"1,200",-,2,4,6,
Jan-24,900,,,1,1,
,,,,,,
Total,"3,100",3,7,5,15,
Source: service desk,,,,,,
"""


def chart(labels=("Nov-23", "Dec-23", "Jan-24", "Feb-24"), cells=CELLS):
    return pd.DataFrame(cells, labels[:3], labels[1:], dtype=object)


def assert_ages(found, expected=AGES):
    np.testing.assert_array_equal(found[["after", "by", "qty"]], expected)


MONTHS = pd.period_range("2023-11", periods=4, freq="M")
WEEKS = pd.date_range("2023-12-18", periods=4, freq="7D")
LABELS = {
    "periods": MONTHS,
    "first days": MONTHS.to_timestamp(),
    "last days": MONTHS.to_timestamp(how="end").date,
    "working days": pd.date_range("2023-11-01", periods=4, freq="BME", tz="UTC"),
    "quarters": pd.period_range("2023Q3", periods=4, freq="Q"),
    "quarters as text": ["Q3 2023", "Q4 2023", "2024-Q1", "2024Q2"],
    "years": ["2021", "2022", "2023", "2024"],
    "weeks": WEEKS,
    "days": pd.date_range("2023-12-30", periods=4),
    "whole numbers": [11, 12, "13", 14.0],
    "years and months": [202311, 202312, 202401, 202402],
    "the century's end": ["Nov-99", "Dec-99", "Jan-00", "Feb-00"],
    **{
        form: MONTHS.strftime(form)
        for form in ("%b-%y", "%y-%b", "%B %Y", "%Y-%m", "%m/%Y", "%m/%d/%Y", "%d.%m.%Y")
    },
    **{f"weeks, {form}": WEEKS.strftime(form) for form in ("%G-W%V", "%d/%m/%y", "%Y-%m-%d")},
}


@pytest.mark.parametrize("name", LABELS)
def test_every_kind_of_label_runs_across_the_end_of_a_year(name):
    found = gof.from_nevada(chart(LABELS[name]), SHIPPED)
    assert_ages(found)
    assert found["cohort"].unique().tolist() == list(LABELS[name][:3])


@pytest.mark.parametrize(
    "shipped",
    [
        lambda sheet: "Shipped",
        lambda sheet: sheet["Shipped"],
        lambda sheet: sheet[["Shipped"]],
        lambda sheet: sheet.pop("Shipped"),
        lambda sheet: sheet["Shipped"].tolist(),
        lambda sheet: SHIPPED,
        lambda sheet: pd.Series(SHIPPED),
        lambda sheet: pd.Series(SHIPPED, MONTHS[:3], name="Shipped")[::-1],
        lambda sheet: {"2023-11": 1000, "2023-12": 1200, "2024-01": 900},
    ],
)
def test_a_spreadsheet(shipped):
    sheet = pd.read_csv(StringIO(SHEET), index_col=0)
    assert_ages(gof.from_nevada(sheet, shipped(sheet)))


def test_totals_with_no_name():
    sheet = pd.read_csv(StringIO(SHEET.replace("Total", "")), index_col=0)
    assert_ages(gof.from_nevada(sheet, "Shipped"))


@pytest.mark.parametrize(
    ("in_service", "same_month", "expected"),
    [
        (None, None, [[0, 1, 2], [1, np.nan, 8]]),
        (None, 0, [[0.5, 1.5, 2], [1.5, np.nan, 8]]),
        (None, 1, [[0, 0.5, 1], [0.5, 1.5, 2], [1.5, np.nan, 7]]),
        ("start", 1, [[0, 1, 1], [1, 2, 2], [2, np.nan, 7]]),
    ],
)
def test_in_service(in_service, same_month, expected):
    returns = pd.DataFrame({1: [same_month], 2: [2]}, [1])
    assert_ages(gof.from_nevada(returns, [10], in_service=in_service), expected)


@settings(max_examples=8)
@given(st.integers(0, 2**32))
def test_a_crosstab_in_any_order_gives_each_unit_its_own_ages(seed):
    rng = np.random.default_rng(seed)
    born = np.r_[0, rng.integers(0, 9, 60)]
    ends = np.r_[8, born[1:] + rng.integers(0, 40, 60)]
    shipped, returned = (pd.Series(pd.Period("2023-08") + each) for each in (born, ends))
    returns = pd.crosstab(shipped, returned.where(ends <= 8), margins=True)
    returns = returns.iloc[rng.permutation(len(returns)), rng.permutation(returns.shape[1])]
    found = gof.from_nevada(returns, shipped.value_counts(), in_service="start").fillna(-1)
    lags = np.where(ends <= 8, [ends - born, ends - born + 1], [9 - born, 0 * born - 1])
    by_unit = found.loc[found.index.repeat(found["qty"]), ["after", "by"]]
    assert sorted(by_unit.to_numpy().tolist()) == sorted(lags.T.tolist())


def changed(row, column, value):
    returns = chart()
    returns.loc[row, column] = value
    return returns


@pytest.mark.parametrize(
    ("returns", "shipped", "message"),
    [
        (changed("Jan-24", "Dec-23", 1), SHIPPED, "row 'Jan-24' and column 'Dec-23'.*before their"),
        (chart(), [1000, 5, 900], "row 'Dec-23' and column 'Feb-24'.* to 6.* only 5 units"),
        (chart(), {"Nov-23": 10, "Dec-23": 10}, "row 'Jan-24' and column 'Feb-24'.* only 0"),
        (changed("Nov-23", "Jan-24", "five"), SHIPPED, "row 'Nov-23' and column 'Jan-24'.*'five'"),
        (changed("Nov-23", "Jan-24", -1), SHIPPED, "holds -1, which is no count"),
        (chart(), [1.2, 1.3, 900], "shipped: the row 'Nov-23' holds 1.2.*thousands='.'"),
        (chart(), [1000, 1200], "shipped has 2 numbers"),
        (chart().assign(Rate=0.01), SHIPPED, "'Rate' names no period"),
        (changed("Jna-24", "Feb-24", 2), [*SHIPPED, 5], "'Jna-24' names no period"),
        (chart(["Nov", "Dec", "Jan", "Feb"]), SHIPPED, "with a year"),
        (chart([11, 12, 1, 2]), SHIPPED, "past the end of a year"),
        (chart([202351, 202352, 202401, 202402]), SHIPPED, "'2023-W52'"),
        (chart().reset_index(), SHIPPED, "index_col=0"),
        (chart(["Nov-23", "Dec-23", "2023-12", "Feb-24"]), SHIPPED, "comes twice"),
        (chart(), pd.Series(1000, MONTHS.append(MONTHS + 4)), "2024-03 is after.*planned="),
        (chart(WEEKS).rename(columns=lambda x: x + pd.Timedelta("6D")), SHIPPED, "date both"),
    ],
)
def test_a_wrong_chart_raises(returns, shipped, message):
    with pytest.raises(ValueError, match=message):
        gof.from_nevada(returns, shipped)


def test_no_unit_returns_before_it_is_in_service():
    with pytest.raises(ValueError, match=r"row 'Dec-23' and column 'Dec-23'.*'middle'"):
        gof.from_nevada(changed("Dec-23", "Dec-23", 1), SHIPPED, in_service="end")


def test_periods_that_were_not_recorded_are_questioned():
    returns = pd.DataFrame(np.triu(np.full((6, 6), 20)))
    shipped = pd.Series(1000, range(6))
    for some, name in [
        (returns.reindex(columns=range(9)), "column 6, column 7, column 8"),
        (returns.iloc[2:], "row 0, row 1"),
        (returns.iloc[:, 2:], "the periods that have no column"),
    ]:
        with pytest.warns(gof.GofWarning, match=f"nothing for {name}"):
            doubted = gof.from_nevada(some, shipped)
        zeros = some.reindex(index=range(6), columns=range(some.columns[-1] + 1)).fillna(0)
        assert gof.from_nevada(zeros, shipped).equals(doubted)
