"""The methods of `.gof`, declared once for every container."""

from abc import ABC, abstractmethod
from typing import Any, Generic, TypeVar, Unpack

import pandas as pd

from .._pipeline import Call
from .._pipeline.aliases import Dist, Distributions, Tests
from .._pipeline.arguments import OF_ESTIMATES, OF_TESTS, Arguments, takes_arguments
from .._reading import SEVERAL, Extent, as_regressors, refuse_expressions

Result = TypeVar("Result")


class Accessor(ABC, Generic[Result]):
    """Goodness-of-fit tests and estimates for every sample in a container.

    pandas gives a DataFrame, and dask a lazy one. xarray gives a Dataset with the same variables.
    """

    takes_dim = False

    def __init__(self, container: Any) -> None:
        self._container = container

    @takes_arguments(without=OF_ESTIMATES)
    def test(self, dist: Dist, tests: Tests = None, **arguments: Unpack[Arguments]) -> Result:
        """Test whether a distribution fits each sample.

        With `factors` or `covariates`, the default test asks whether the family fits once they
        have moved its location. Three tests ask about the levels instead: "equal_location" whether
        they differ, "linear" whether they follow the model, and "equal_shape" whether they share
        a shape.

        Parameters
        ----------
        dist : str or scipy distribution
            A family, whose parameters are estimated per sample, or one frozen distribution.
        tests : str, function or list, optional
            Names from `list_tests`, "recommended" or "all". "a+b" is one combined test. The
            default is "chen" with `rank`. It is "ad" for complete data, and with just one of
            `event`, `resolution`, `weights` and regressors. Otherwise it is "hazard", as it always
            is for censored counts and for the families of failure modes. With `resolution="auto"`
            it is "smooth" for complete data, with or without `weights` and `zeros`.
        **arguments
            See `Arguments`.

        Returns
        -------
        DataFrame or Dataset
            One row per group, column and test. `status` says why a sample was not tested.

        Examples
        --------
        >>> import gofaccessor as gof
        >>> fluid = gof.datasets.load("insulating_fluid")
        >>> result = fluid.groupby("voltage_kv").gof.test("exponential")
        >>> result.loc[result["reject"], ["voltage_kv", "n", "statistic"]].round(2)
           voltage_kv   n  statistic
        0          26   3       1.28
        3          32  15       3.72
        4          34  19       1.33
        """
        return self._answer(*self._call("test", dist, tests, arguments))

    @takes_arguments(without=OF_ESTIMATES)
    def compare(
        self, dists: Distributions | None = None, test: Tests = None, **arguments: Unpack[Arguments]
    ) -> Result:
        """Test several distributions on each sample, and rank them by AIC.

        Parameters
        ----------
        dists : list, dict or "all", optional
            By default: exponential, weibull, gamma, lognormal and akash. "all" is every
            continuous named family. A dict maps labels to distributions, or to pairs of a
            distribution and its `fixed`.
        test : str, optional
            The test to run on each, with the default of `test`.
        **arguments
            See `Arguments`.

        Returns
        -------
        DataFrame or Dataset
            The rows of `test`, with `loglik`, `aic`, `bic` and `aic_rank` (1 is best). `gap` is the
            largest distance between the fitted CDF and the data's own, and `gap_upper` an upper
            confidence limit on the distance to the true one. `departure` says how the data differ
            from a rejected fit, as in "outliers" or "skewed right".

        Examples
        --------
        >>> import gofaccessor as gof
        >>> result = gof.datasets.load("kevlar").gof.compare(["exponential", "weibull"])
        >>> result[["dist", "reject", "aic", "aic_rank"]].round(1)
                  dist  reject    aic  aic_rank
        0  exponential    True  990.1         2
        1      weibull   False  965.7         1
        """
        return self._answer(*self._call("compare", dists, test, arguments))

    @takes_arguments(without=OF_TESTS)
    def estimate(self, dist: Distributions, **arguments: Unpack[Arguments]) -> Result:
        """Estimate parameters, quantiles, probabilities, the mean or future failures, with limits.

        Parameters
        ----------
        dist : str, scipy family, list or dict
            One family to fit, or several as in `compare`. The limits take it as true. "empirical"
            is the data's own distribution, with limits that rest on no family.
        **arguments
            See `Arguments`.

        Returns
        -------
        DataFrame or Dataset
            One row per group, column, dist and quantity, with `estimate`, `lower` and `upper`.

        Examples
        --------
        >>> import gofaccessor as gof
        >>> fans = gof.datasets.load("generator_fans")
        >>> b10 = fans.gof.estimate("weibull", quantile=0.1, event="failed")
        >>> b10[["quantity", "estimate", "lower", "upper"]].round()
               quantity  estimate   lower   upper
        0  quantile 0.1    3137.0  1332.0  5538.0
        """
        return self._answer(*self._call("estimate", dist, None, arguments))

    def report(self, *args: Any, **kwargs: Any) -> Any:
        """Only pandas objects have a report."""
        raise TypeError(
            "report takes data that are in a pandas object. On xarray and dask, call "
            ".gof.compare() and .gof.estimate(..., combine=True), or select some samples and "
            "convert them with .to_series() or .compute()"
        )

    def _call(
        self, purpose: str, dists: Any, tests: Tests, arguments: Arguments
    ) -> tuple[Call, Arguments]:
        """The call, and its arguments with `covariates` and `factors` as lists of regressors."""
        if arguments.get("dim") is not None and not self.takes_dim:
            remedy = "group a frame's rows instead"
            raise TypeError(f"{purpose}() takes 'dim' only for xarray; {remedy}")
        refuse_expressions(arguments)
        listed: Any = dict(arguments)
        for name in SEVERAL:
            if isinstance(listed.get(name), list | pd.Index):
                listed[name] = as_regressors(listed[name], self._extent())
        return Call.of(purpose, dists, tests, listed), listed

    @abstractmethod
    def _extent(self) -> Extent:
        """What tells the labels of the container's columns from one column's values."""

    @abstractmethod
    def _answer(self, call: Call, arguments: Arguments) -> Result:
        """The pipeline's findings on the container's columns, with their labels."""
