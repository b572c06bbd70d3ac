"""`.gof` on Series, DataFrames and their groupbys."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import pandas as pd

from .._checks import as_list, one_of, warn
from .._engine.report import status_notes
from .._engine.request import make_request
from .._engine.run import run
from .._workers import Workers
from . import comparison, plotting
from .columns import Samples, gather, name_companions
from .frames import result_rows, with_keys
from .groups import register_on_groupbys, ungroup

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class GofAccessor:
    """Goodness-of-fit tests on every column of every group."""

    def __init__(self, container: Any) -> None:
        self._container = container

    def test(
        self,
        dist: Any,
        tests: str | list[str] = "ad",
        *,
        columns: Any = None,
        alpha: float = 0.05,
        method: str = "auto",
        n_sim: int = 9999,
        seed: int | None = 0,
        adjust: str | None = None,
        event: Any = None,
        rank: Any = None,
        size: Any = None,
        resolution: Any = None,
        covariates: Any = None,
        options: dict[str, Any] | None = None,
    ) -> pd.DataFrame:
        """Test whether a distribution fits each sample.

        Parameters
        ----------
        dist : str or frozen scipy distribution
            A family, whose parameters are estimated per sample, or one given distribution.
        tests : str or list of str
            Names from `list_tests`, "recommended" or "all". "a+b" is one combined test.
        columns : label or list, optional
            By default, every numeric or timedelta column that has no other role in the call.
        alpha : float
            The level behind `reject` and the critical values.
        method : {"auto", "table", "simulate", "bootstrap", "asymptotic"}
            "auto" reads a table where one covers the case, and simulates otherwise.
        n_sim, seed : int
            Replicates per simulation, and their seed. A seed of None takes fresh entropy.
        adjust : {"holm", "bonferroni", "fdr_bh"}, optional
            Adds `pvalue_adj`, across groups and columns within each test. `reject` follows it.
        event : label or Series, optional
            True or 1 for a failure, False or 0 for a right-censored time.
        rank, size : label or Series, optional
            Each value's rank from 1, and the number of units on test, which may be an int.
        resolution : float or timedelta, optional
            The step that the values were rounded to.
        covariates : label or list, optional
            Regressors for the exponential mean. An intercept is added.
        options : dict, optional
            `t0` and `start` for the geometric, `link` for the exponential.

        Returns
        -------
        DataFrame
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
        companions = name_companions(event, rank, size, covariates)
        request = make_request(
            dist, tests, alpha=alpha, method=method, n_sim=n_sim, seed=seed, adjust=adjust,
            companions=companions, resolution=resolution, options=options,
        )  # fmt: skip

        def work(samples: Samples, workers: Workers) -> tuple[pd.DataFrame, list[str]]:
            outcome = run(request, samples.columns, workers)
            rows = with_keys(result_rows(request, outcome, samples.layout), samples.layout.keys)
            return rows, status_notes(request, outcome, samples.layout.describe)

        return self._apply(work, columns, companions)

    def compare(
        self,
        dists: Any = None,
        test: str | list[str] = "ad",
        *,
        columns: Any = None,
        alpha: float = 0.05,
        method: str = "auto",
        n_sim: int = 9999,
        seed: int | None = 0,
        adjust: str | None = None,
        event: Any = None,
        rank: Any = None,
        size: Any = None,
        resolution: Any = None,
        options: dict[str, Any] | None = None,
    ) -> pd.DataFrame:
        """Test several distributions on each sample, and rank them by AIC.

        Parameters
        ----------
        dists : list, optional
            By default: exponential, weibull, gamma, lognormal and akash.
        test : str
            The test to run on each. The other arguments are those of `test`.

        Returns
        -------
        DataFrame
            The rows of `test`, with `loglik`, `aic`, `bic` and `aic_rank` (1 is best).

        Examples
        --------
        >>> import gofaccessor as gof
        >>> result = gof.datasets.load("kevlar").gof.compare(["exponential", "weibull"])
        >>> result[["dist", "reject", "aic", "aic_rank"]].round(1)
                  dist  reject    aic  aic_rank
        0  exponential    True  990.1         2
        1      weibull   False  965.7         1
        """
        companions = name_companions(event, rank, size)
        requests = [
            make_request(
                dist, test, alpha=alpha, method=method, n_sim=n_sim, seed=seed, adjust=adjust,
                companions=companions, resolution=resolution, options=options,
            )
            for dist in as_list("dists", comparison.DEFAULT_FAMILIES if dists is None else dists)
        ]  # fmt: skip
        if len({request.family.discrete for request in requests}) > 1:
            raise ValueError(
                "dists mixes discrete and continuous distributions, whose likelihoods are not "
                "comparable; compare each kind separately"
            )

        def work(samples: Samples, workers: Workers) -> tuple[pd.DataFrame, list[str]]:
            rows, notes = comparison.compare(requests, samples, workers)
            return with_keys(rows, samples.layout.keys), notes

        return self._apply(work, columns, companions)

    def plot(
        self,
        dist: Any,
        kind: str = "probability",
        *,
        test: str | None = None,
        columns: Any = None,
        alpha: float = 0.05,
        method: str = "auto",
        n_sim: int = 9999,
        seed: int | None = 0,
        event: Any = None,
        rank: Any = None,
        size: Any = None,
        resolution: Any = None,
        options: dict[str, Any] | None = None,
    ) -> "Figure":
        """Draw each sample against its fit, with a simultaneous 1 − α band.

        Parameters
        ----------
        dist : str or frozen scipy distribution
        kind : {"probability", "cdf"}
            The family's own probability paper, or a linear percent axis.
        test : str, optional
            The test whose p-value is in each title: by default "ad", or "chen" with `rank`.
            The other arguments are those of `test`.

        Returns
        -------
        matplotlib.figure.Figure

        Examples
        --------
        >>> import gofaccessor as gof
        >>> figure = gof.datasets.load("generator_fans").gof.plot("weibull", event="failed")
        >>> figure.axes[0].get_xlabel()
        'hours'
        """
        plotting.import_pyplot()
        if not isinstance(test, str | None):
            raise TypeError(f"test must be one name, for the titles, not {test!r}")
        one_of("kind", kind, ("probability", "cdf"))
        companions = name_companions(event, rank, size)
        request = make_request(
            dist, test or "recommended", alpha=alpha, method=method, n_sim=n_sim, seed=seed,
            companions=companions, resolution=resolution, options=options,
        )  # fmt: skip
        return self._apply(lambda *args: plotting.plot(request, kind, *args), columns, companions)

    def _apply(
        self,
        work: Callable[[Samples, Workers], tuple[Any, list[str]]],
        columns: Any,
        companions: dict[str, Any],
    ) -> Any:
        samples = gather(ungroup(self._container), columns, companions)
        with Workers.from_options() as workers, samples.layout.naming_errors():
            result, notes = work(samples, workers)
        warn(samples.notes + notes)
        return result


def register() -> None:
    pd.api.extensions.register_series_accessor("gof")(GofAccessor)
    pd.api.extensions.register_dataframe_accessor("gof")(GofAccessor)
    register_on_groupbys(GofAccessor)
