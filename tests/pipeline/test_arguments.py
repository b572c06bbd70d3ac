import inspect

import dask.dataframe as dd
import pytest

from gofaccessor._pipeline.arguments import OF_ESTIMATES, Arguments


@pytest.fixture(params=["pandas", "dask", "xarray"])
def accessor(request, kevlar):
    containers = {"dask": dd.from_pandas(kevlar, 2), "xarray": kevlar.to_xarray()}
    return containers.get(request.param, kevlar).gof


@pytest.mark.parametrize("method", ["test", "compare"])
def test_help_shows_every_argument_and_its_default(accessor, method):
    function = getattr(accessor, method)
    parameters = inspect.signature(function).parameters
    for name in Arguments.__annotations__.keys() - set(OF_ESTIMATES):
        assert parameters[name].kind == inspect.Parameter.KEYWORD_ONLY
        assert f"\n{name} : " in function.__doc__
    assert [parameters[name].default for name in ("alpha", "n_sim", "event")] == [0.05, 9999, None]


def test_help_shows_the_quantities_of_estimate(accessor):
    parameters = inspect.signature(accessor.estimate).parameters
    defaults = dict.fromkeys(OF_ESTIMATES) | {"mean": False, "combine": False, "confidence": 0.95}
    assert {name: parameters[name].default for name in OF_ESTIMATES} == defaults
    assert all(f"\n{name} : " in accessor.estimate.__doc__ for name in OF_ESTIMATES)


def test_only_xarray_takes_dim(kevlar):
    with pytest.raises(TypeError, match="'dim' only for xarray"):
        kevlar.gof.test("weibull", dim="index")


def test_an_unknown_keyword_gets_a_suggestion(accessor):
    with pytest.raises(TypeError, match=r"test\(\) .* 'weight'. Did you mean 'weights'"):
        accessor.test("weibull", weight="qty")


def test_plot_takes_no_adjustment(kevlar):
    assert "adjust :" not in kevlar.gof.plot.__doc__
    with pytest.raises(TypeError, match="'adjust'"):
        kevlar.gof.plot("weibull", adjust="holm")
