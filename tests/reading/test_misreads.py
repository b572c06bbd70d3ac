from io import StringIO

import pandas as pd
import pytest

import gofaccessor as gof

ROWS = "12.5,3\n30.5,4\n7.5,9\n61.5,2\n"
HEADED = f"hours,load\n{ROWS}"
# The file, what the message must name, and the settings that follow from it.
FILES = {
    "semicolons": (HEADED.replace(",", ";"), "sep=';'", {"sep": ";"}),
    "tabs": (HEADED.replace(",", "\t"), r"sep='\\t'", {"sep": "\t"}),
    "spaces": (HEADED.replace(",", "  "), r"sep=r'\\s\+'", {"sep": r"\s+"}),
    "decimal commas": (
        HEADED.replace(",", ";").replace(".", ","),
        "sep=';'.*decimal=','",
        {"sep": ";", "decimal": ","},
    ),
    "title": (f"Bench 4\n{HEADED}", "title.*skiprows=", {"skiprows": 1}),
    "padded title": (f"Bench 4,\n,\n{HEADED}", "title.*skiprows=", {"skiprows": 2}),
    "units": (f"hours,load\nh,kN\n{ROWS}", r"skiprows=\[1\]", {"skiprows": [1]}),
}


@pytest.mark.parametrize("columns", [None, "hours"])
@pytest.mark.parametrize("kind", FILES)
def test_the_advice_leads_to_the_right_answer(kind, columns):
    text, advice, settings = FILES[kind]
    with pytest.raises((ValueError, KeyError)) as raised:
        pd.read_csv(StringIO(text)).gof.test("exponential", columns=columns)
    assert pd.Series(raised.value.args).str.contains(advice).all()
    result = pd.read_csv(StringIO(text), **settings).gof.test("exponential", columns="hours")
    assert result["est_scale"].item() == pytest.approx(28)


def test_the_one_cell_that_is_not_a_number():
    with pytest.raises(ValueError, match=r"In row 'c', column 'x' holds '#DIV/0!'.*na_values="):
        pd.DataFrame({"x": ["1", "5", "#DIV/0!", "2"]}, list("abcd")).gof.test("weibull")


def test_decimals_mistaken_for_the_values():
    data = pd.read_csv(StringIO("load;hours\n3;12,51\n4;30,7\n9;7,25\n"))
    with pytest.warns(gof.GofWarning, match="sep=';' and decimal=','"):
        data.gof.test("exponential")


@pytest.mark.parametrize("kind", ["semicolons", "title", "padded title"])
def test_a_missing_group_key_gets_the_same_advice(kind):
    text, advice, _ = FILES[kind]
    with pytest.raises(KeyError, match=f"by: no column 'load'.*{advice}"):
        gof.test(pd.read_csv(StringIO(text)), "exponential", by="load")
