"""One frame as each kind of container, so that a warning can be checked on them all."""

import dask
import dask.dataframe as dd
import numpy as np
import pytest

import gofaccessor as gof


def _lazy(frame):
    with dask.config.set({"dataframe.convert-string": False}):
        return dd.from_pandas(frame, 3)


_FORMS = {
    "pandas": lambda frame: frame,
    "groupby": lambda frame: frame.assign(one=1),
    "dask": _lazy,
    "dask groupby": lambda frame: _lazy(frame.assign(one=1)),
    "xarray": lambda frame: frame.to_xarray(),
    "lazy xarray": lambda frame: _with_lazy_values(frame.to_xarray()),
}
every_container = pytest.mark.parametrize("form", _FORMS)


def _with_lazy_values(grid):
    return grid.assign(x=grid["x"].chunk(20))


def container(form, frame):
    """The frame's values to fit are in its column x."""
    return _FORMS[form](frame)


def estimates(form, data, dist, **arguments):
    where = {"dim": "index"} if "xarray" in form else {"by": "one"} if "groupby" in form else {}
    result = gof.estimate(data, dist, columns="x", **where, **arguments)
    if "dask" in form:
        result = result.compute(scheduler="sync")
    return np.asarray(result["estimate"]).ravel()
