"""`.gof`'s methods as functions, which also take data that has no accessor."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np
import pandas as pd

from .._containers.pandas_accessor import GofAccessor
from .._pipeline.aliases import Band, Dist, Distributions, PlotKind, Source, Tests
from .._pipeline.arguments import Arguments, takes_arguments_of
from .._reading import no_column, refuse_expressions
from .._reading.unlabelled import with_labels
from .._report import Report
from .._types import Array

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


@takes_arguments_of(GofAccessor.test)
def test(
    data: Any, dist: Dist, tests: Tests = None, *, by: Source = None, **arguments: Unpack[Arguments]
) -> pd.DataFrame | Any:
    """Test whether a distribution fits each sample, as `data.gof.test` does.

    Parameters
    ----------
    data : pandas, xarray or dask object, list, array, or polars or Arrow table
        A 2-D array has one sample per column. With a list or an array, `event` and its kin may
        be arrays too.
    by : label, array or list, optional
        What to group by.
    **arguments
        These and the other parameters are those of `.gof.test`.

    Returns
    -------
    DataFrame
        One row per group, column and test. xarray gives a Dataset, and dask a lazy frame.

    Examples
    --------
    >>> import gofaccessor as gof
    >>> gof.test([16, 34, 53, 75, 93, 120], "weibull")[["n", "reject", "est_shape"]].round(2)
       n  reject  est_shape
    0  6   False       1.93
    """
    return _call("test", data, by, dist, tests, **arguments)


# pytest would take it for a test, in any test module that imports it by name.
test.__test__ = False  # type: ignore[attr-defined]


@takes_arguments_of(GofAccessor.compare)
def compare(
    data: Any,
    dists: Distributions | None = None,
    test: Tests = None,
    *,
    by: Source = None,
    **arguments: Unpack[Arguments],
) -> pd.DataFrame | Any:
    """Test several distributions on each sample and rank them by AIC, as `data.gof.compare` does.

    Parameters
    ----------
    data : pandas, xarray or dask object, list, array, or polars or Arrow table
    by : label, array or list, optional
        What to group by.
    **arguments
        These and the other parameters are those of `.gof.compare`.

    Returns
    -------
    DataFrame
        The rows of `test`, with `loglik`, `aic`, `bic` and `aic_rank` (1 is best).

    Examples
    --------
    >>> import gofaccessor as gof
    >>> gof.compare(gof.datasets.load("kevlar"), ["exponential", "weibull"])["aic_rank"].tolist()
    [2, 1]
    """
    return _call("compare", data, by, dists, test, **arguments)


@takes_arguments_of(GofAccessor.estimate)
def estimate(
    data: Any, dist: Distributions, *, by: Source = None, **arguments: Unpack[Arguments]
) -> pd.DataFrame | Any:
    """Estimate quantities with confidence limits, as `data.gof.estimate` does.

    Parameters
    ----------
    data : pandas, xarray or dask object, list, array, or polars or Arrow table
    by : label, array or list, optional
        What to group by.
    **arguments
        These and the other parameters are those of `.gof.estimate`.

    Returns
    -------
    DataFrame
        One row per group, column, dist and quantity, with `estimate`, `lower` and `upper`.

    Examples
    --------
    >>> import gofaccessor as gof
    >>> gof.estimate([16, 34, 53, 75, 93, 120], "exponential")[["lower", "upper"]].round()
       lower  upper
    0   34.0  178.0
    """
    return _call("estimate", data, by, dist, **arguments)


@takes_arguments_of(GofAccessor.plot)
def plot(
    data: Any,
    dist: Distributions,
    kind: PlotKind = "probability",
    ax: "Axes | Sequence[Axes] | Array | None" = None,
    *,
    by: Source = None,
    test: str | None = None,
    band: Band = "test",
    together: bool = False,
    **arguments: Unpack[Arguments],
) -> "Figure":
    """Draw each sample against its fit, as `data.gof.plot` does.

    Parameters
    ----------
    data : pandas object, list, array, or polars or Arrow table
    by : label, array or list, optional
        What to group by.
    **arguments
        These and the other parameters are those of `.gof.plot`.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> import gofaccessor as gof
    >>> len(gof.plot(gof.datasets.load("insulating_fluid"), "weibull", by="voltage_kv").axes)
    7
    """
    wanted = {"test": test, "band": band, "together": together}
    return _call("plot", data, by, dist, kind, ax, **wanted, **arguments)


@takes_arguments_of(GofAccessor.report)
def report(
    data: Any,
    dists: Distributions | None = None,
    *,
    by: Source = None,
    test: str | None = None,
    title: str | None = None,
    unit: str | None = None,
    **arguments: Unpack[Arguments],
) -> Report:
    """Say which families fit and what follows from them, as `data.gof.report` does.

    Parameters
    ----------
    data : pandas object, list, array, or polars or Arrow table
    by : label, array or list, optional
        What to group by.
    **arguments
        These and the other parameters are those of `.gof.report`.

    Returns
    -------
    Report

    Examples
    --------
    >>> import gofaccessor as gof
    >>> gof.report(gof.datasets.load("kevlar")["hours"].tolist()).summary["best"].item()
    'weibull'
    """
    return _call("report", data, by, dists, test=test, title=title, unit=unit, **arguments)


def _call(method: str, data: Any, by: Any, /, *args: Any, **arguments: Any) -> Any:
    refuse_expressions({"by": by})
    if not hasattr(type(data), "gof"):
        data, by, arguments = with_labels(data, by, arguments)
    if by is not None:
        data = _grouped(data, by)
    if not hasattr(data.gof, method):
        raise TypeError(
            f"{method} takes data that is in a frame; select the samples to look at, then call "
            ".compute() on a dask frame, or .to_series() on a DataArray"
        )
    return getattr(data.gof, method)(*args, **arguments)


def _grouped(data: Any, by: Any) -> Any:
    if not hasattr(type(data), "groupby"):
        raise TypeError("by: the data is grouped already; group it by every key at once")
    if hasattr(type(data), "coords"):
        return data.groupby(by)
    is_lazy = hasattr(type(data), "dask")
    keys, frame = by if isinstance(by, list) else [by], data._meta if is_lazy else data
    if is_lazy and any(isinstance(key, pd.Series | pd.Index | np.ndarray) for key in keys):
        raise TypeError(
            "by: dask groups by its own columns; make one from a pandas Series with "
            "data.assign(key=series), and pass by='key'"
        )
    try:
        return data.groupby(by, observed=True)
    except KeyError:
        for key in keys if frame.ndim == 2 else ():
            if isinstance(key, str | int) and key not in [*frame.columns, *frame.index.names]:
                raise no_column(frame, key, "by") from None
        raise
