from importlib.metadata import version

import pytest

import gofaccessor as gof
from tests.helpers import python


def test_only_the_documented_names_are_public():
    gof.distributions.akash(1)
    assert sorted(name for name in vars(gof) if not name.startswith("_")) == gof.__all__
    assert [name for name in vars(gof.datasets) if not name.startswith("_")] == ["load"]


def test_the_version_is_the_installed_one():
    assert gof.__version__ == version("gofaccessor")


def test_an_ordinary_call_is_silent_and_loads_nothing_heavy():
    code = """
        import sys, gofaccessor as gof
        gof.datasets.load("kevlar").gof.test("weibull")
        print(list({"dask", "matplotlib", "scipy.stats", "xarray"} & set(sys.modules)))
    """
    assert python(code) == "[]"


@pytest.mark.parametrize(
    ("name", "rows"),
    [
        ("insulating_fluid", 76),
        ("kevlar", 49),
        ("electromechanical", 23),
        ("inspections", 28),
        ("ovarian", 26),
        ("generator_fans", 70),
    ],
)
def test_datasets_carry_their_credit(name, rows):
    data = gof.datasets.load(name)
    assert len(data) == rows
    assert data.attrs["source"]


def test_an_unknown_dataset():
    with pytest.raises(ValueError, match="Did you mean 'kevlar'"):
        gof.datasets.load("kevler")
