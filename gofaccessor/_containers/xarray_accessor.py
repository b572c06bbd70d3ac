"""`.gof` on DataArrays, Datasets and their groupbys: one sample per cell of a grid."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any, Unpack

import xarray as xr

from .._advice import doubts
from .._pipeline.arguments import (
    OF_TESTS,
    Arguments,
    Distribution,
    Distributions,
    Points,
    Tests,
    takes_arguments,
)
from .._pipeline.call import Call
from .._reading.companions import name_sources
from .._reading.grids import read_grid
from .._results.datasets import result_dataset
from .._runtime import warn
from .xarray_cells import run_grid


class GofXarrayAccessor:
    """Goodness-of-fit tests along a dimension."""

    def __init__(self, container: Any) -> None:
        self._container = container

    @takes_arguments()
    def test(
        self,
        dist: Distribution,
        tests: Tests = None,
        *,
        dim: Hashable | Sequence[Hashable] = None,
        **arguments: Unpack[Arguments],
    ) -> xr.Dataset:
        """Test the values along `dim` in every cell, skipping NaN.

        DataArrays and the names of coordinates or variables take the place of Series and labels.
        A chunked array gives a lazy result.

        Parameters
        ----------
        dist : str or scipy distribution
        tests : str, function or list, optional
        dim : name or list
            What each sample runs along. For a groupby, the default is what was grouped.
        **arguments
            See `Arguments`.

        Returns
        -------
        xarray.Dataset
            The columns of `DataFrame.gof.test`, over the remaining dimensions, any groups, a
            Dataset's `column`, and `test`. Where a cell was not tested, `reject` is False and
            `method` is empty.

        Examples
        --------
        >>> import numpy as np
        >>> import xarray as xr
        >>> import gofaccessor as gof
        >>> speed = xr.DataArray(np.random.default_rng(0).weibull(2, (4, 90)), dims=["site", "day"])
        >>> speed.gof.test("weibull", ["ad", "ks"], dim="day")["pvalue"].sizes
        Frozen({'site': 4, 'test': 2})
        """
        return self._answer(Call.to_test(dist, tests, arguments), dim, arguments)

    @takes_arguments()
    def compare(
        self,
        dists: Distributions | None = None,
        test: Tests = None,
        *,
        dim: Hashable | Sequence[Hashable] = None,
        **arguments: Unpack[Arguments],
    ) -> xr.Dataset:
        """Test several distributions in every cell, and rank them by AIC.

        Parameters
        ----------
        dists : list, dict or "all", optional
        test : str, optional
        dim : name or list
            What each sample runs along. For a groupby, the default is what was grouped.
        **arguments
            See `Arguments`.

        Returns
        -------
        xarray.Dataset
            That of `test` with a dimension `dist`, and `loglik`, `aic`, `bic` and `aic_rank`.

        Examples
        --------
        >>> import numpy as np
        >>> import xarray as xr
        >>> import gofaccessor as gof
        >>> speed = xr.DataArray(np.random.default_rng(0).weibull(2, (2, 90)), dims=["site", "day"])
        >>> speed.gof.compare(["exponential", "weibull"], dim="day")["aic"].idxmin("dist").values
        array(['weibull', 'weibull'], dtype=...)
        """
        return self._answer(Call.to_compare(dists, test, arguments), dim, arguments)

    @takes_arguments(without=OF_TESTS)
    def estimate(
        self,
        dist: Distributions,
        *,
        dim: Hashable | Sequence[Hashable] = None,
        quantile: Points = None,
        cdf: Points = None,
        mean: bool = False,
        at: Mapping[Hashable, Any] | None = None,
        confidence: float = 0.95,
        **arguments: Unpack[Arguments],
    ) -> xr.Dataset:
        """`DataFrame.gof.estimate` in every cell.

        Parameters
        ----------
        dist : str, scipy family, list or dict
        dim : name or list
            What each sample runs along. For a groupby, the default is what was grouped.
        quantile, cdf, mean, at, confidence
            As in `gof.estimate`.
        **arguments
            See `Arguments`.

        Returns
        -------
        xarray.Dataset
            The frame's columns, over the remaining dimensions, `dist` and `quantity`.

        Examples
        --------
        >>> import numpy as np
        >>> import xarray as xr
        >>> import gofaccessor as gof
        >>> maxima = xr.DataArray(np.random.default_rng(0).gumbel(size=(3, 60)), dims=["x", "year"])
        >>> maxima.gof.estimate("gev", quantile=0.99, dim="year")["upper"].sizes
        Frozen({'x': 3, 'dist': 1, 'quantity': 1})
        """
        wanted = {
            "quantile": quantile,
            "cdf": cdf,
            "mean": mean,
            "at": at,
            "confidence": confidence,
        }
        return self._answer(Call.to_estimate(dist, arguments, **wanted), dim, arguments)

    def _answer(self, call: Call, dim: Any, arguments: Arguments) -> xr.Dataset:
        sources = name_sources(arguments)
        grid = read_grid(self._container, dim, arguments.get("columns"), sources)
        requests = call.requests()
        answers, notes = run_grid(call, requests, grid)
        if "weights" not in sources and doubts.expects_counts(requests[0]):
            notes += map(doubts.unused_count, filter(doubts.is_count_name, grid.unused))
        warn(doubts.about_event(sources) + notes)
        return result_dataset(call, requests, answers, grid)
