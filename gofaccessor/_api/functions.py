"""`.gof`'s methods as functions, which also take data that has no accessor."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np
import pandas as pd

from .._pipeline.arguments import (
    NOT_OF_PLOTS,
    OF_ESTIMATES,
    OF_TESTS,
    Arguments,
    Band,
    Dist,
    Distributions,
    PlotKind,
    Source,
    Tests,
    takes_arguments,
)
from .._reading.columns import no_column
from .._reading.unlabelled import with_labels
from .._types import Array

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


@takes_arguments(without=OF_ESTIMATES)
def test(
    data: Any, dist: Dist, tests: Tests = None, *, by: Source = None, **arguments: Unpack[Arguments]
) -> pd.DataFrame | Any:
    """Test whether a distribution fits each sample, as `data.gof.test` does.

    Parameters
    ----------
    data : pandas, xarray or dask object, list, array, or polars or Arrow table
        A 2-D array has one sample per column. With a list or an array, `event` and its kin may
        be arrays too.
    dist : str or scipy distribution
        A family, whose parameters are estimated per sample, or one frozen distribution.
    tests : str, function or list, optional
        Names from `list_tests`, "recommended" or "all". The default suits the kind of data.
    by : label, array or list, optional
        What to group by.
    **arguments
        See `Arguments`.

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


@takes_arguments(without=OF_ESTIMATES)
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
    dists : list, dict or "all", optional
        By default: exponential, weibull, gamma, lognormal and akash. "all" is every continuous
        named family. A dict maps labels to distributions, or to pairs of one and its `fixed`.
    test : str, optional
        The test to run on each. The default suits the kind of data.
    by : label, array or list, optional
        What to group by.
    **arguments
        See `Arguments`.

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


@takes_arguments(without=OF_TESTS)
def estimate(
    data: Any, dist: Distributions, *, by: Source = None, **arguments: Unpack[Arguments]
) -> pd.DataFrame | Any:
    """Estimate quantities with confidence limits, as `data.gof.estimate` does.

    Parameters
    ----------
    data : pandas, xarray or dask object, list, array, or polars or Arrow table
    dist : str, scipy family, list or dict
        One family to fit, or several as in `compare`. The limits take it as true.
    by : label, array or list, optional
        What to group by.
    **arguments
        See `Arguments`.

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


@takes_arguments(without=NOT_OF_PLOTS)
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
    dist : str, scipy distribution, list or dict
        Several are overlaid, on the first one's paper.
    kind : {"probability", "cdf", "density", "hazard"}
        The family's own probability paper; a linear percent axis; a histogram; or the running
        excess of observed over expected failures.
    ax : Axes, or one for each panel, optional
        Where to draw. By default, on a new figure.
    by : label, array or list, optional
        What to group by.
    test : str, optional
        The test whose p-value is shown. The default suits the kind of data.
    band : {"test", "confidence", None}
        At 1 − α: a band that holds all the points of a sample from the family, where there is
        one; the pointwise limits of `estimate` for the CDF; or none.
    together : bool
        Whether up to 10 groups share a panel, each in a colour. It takes one distribution.
    **arguments
        See `Arguments`.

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


def _call(method: str, data: Any, by: Any, /, *args: Any, **arguments: Any) -> Any:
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
