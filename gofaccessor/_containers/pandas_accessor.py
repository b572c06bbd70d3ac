"""`.gof` on Series, DataFrames, and their groupbys and resamplers."""

from collections.abc import Hashable, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np
import pandas as pd

from .._advice import doubts
from .._advice.classes import about_cut, about_printed_classes
from .._advice.statuses import as_lines
from .._pipeline.arguments import (
    OF_TESTS,
    Arguments,
    Band,
    Distribution,
    Distributions,
    PlotKind,
    Points,
    Tests,
    takes_arguments,
)
from .._pipeline.call import Call
from .._reading.clocks import find_clock
from .._reading.columns import choose_columns
from .._reading.companions import name_sources
from .._reading.groups import register_on_groupbys, ungroup
from .._reading.layout import column_name, row_name
from .._reading.samples import Samples, gather, has_intervals
from .._request import Request
from .._results.frames import result_frame
from .._runtime import Workers, warn
from .._types import Array

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


class GofAccessor:
    """Goodness-of-fit tests on every column of every group."""

    def __init__(self, container: Any) -> None:
        self._container = container

    @takes_arguments()
    def test(
        self, dist: Distribution, tests: Tests = None, **arguments: Unpack[Arguments]
    ) -> pd.DataFrame:
        """Test whether a distribution fits each sample.

        Parameters
        ----------
        dist : str or scipy distribution
            A family, whose parameters are estimated per sample, or one frozen distribution.
        tests : str, function or list, optional
            Names from `list_tests`, "recommended" or "all". "a+b" is one combined test. The
            default is "ad", or "chen" with `rank`, or "hazard" for data that "ad" does not take.
        **arguments
            See `Arguments`.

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
        return self._answer(Call.to_test(dist, tests, arguments), arguments)

    @takes_arguments()
    def compare(
        self, dists: Distributions | None = None, test: Tests = None, **arguments: Unpack[Arguments]
    ) -> pd.DataFrame:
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
        return self._answer(Call.to_compare(dists, test, arguments), arguments)

    @takes_arguments(without=OF_TESTS)
    def estimate(
        self,
        dist: Distributions,
        *,
        quantile: Points = None,
        cdf: Points = None,
        mean: bool = False,
        at: Mapping[Hashable, Any] | None = None,
        confidence: float = 0.95,
        **arguments: Unpack[Arguments],
    ) -> pd.DataFrame:
        """Estimate parameters, quantiles, probabilities or the mean, with confidence limits.

        The limits take the family as true.

        Parameters
        ----------
        dist : str, scipy family, list or dict
            One family to fit, or several as in `compare`.
        quantile : float or list, optional
            Probabilities, such as 0.1 for a B10 life.
        cdf : float, timedelta or list, optional
            Values, at which to give the share that lies at or below.
        mean : bool
            Whether to give the mean. With none of these three, the parameters are given.
        at : dict, optional
            A value for covariates and factors, by label. One that is left out is at its mean.
        confidence : float
            Of the two-sided interval. Either end of a 90% one is a one-sided 95% limit.
        **arguments
            See `Arguments`.

        Returns
        -------
        DataFrame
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
        wanted = {
            "quantile": quantile,
            "cdf": cdf,
            "mean": mean,
            "at": at,
            "confidence": confidence,
        }
        return self._answer(Call.to_estimate(dist, arguments, **wanted), arguments)

    @takes_arguments(without=["adjust"])
    def plot(
        self,
        dist: Distributions,
        kind: PlotKind = "probability",
        ax: "Axes | Sequence[Axes] | Array | None" = None,
        *,
        test: str | None = None,
        band: Band = "test",
        together: bool = False,
        **arguments: Unpack[Arguments],
    ) -> "Figure":
        """Draw each sample against its fit, in a panel of its own.

        Parameters
        ----------
        dist : str, scipy distribution, list or dict
            Several are overlaid, on the first one's paper.
        kind : {"probability", "cdf", "density", "hazard"}
            The family's own probability paper; a linear percent axis; a histogram; or the running
            excess of observed over expected failures.
        ax : Axes, or one for each panel, optional
            Where to draw. By default, on a new figure.
        test : str, optional
            The test whose p-value is shown, with the default of `test`.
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
        >>> figure = gof.datasets.load("generator_fans").gof.plot("weibull", event="failed")
        >>> figure.axes[0].get_xlabel()
        'hours'
        """
        from .._pipeline.plots import checked_style, plot

        call = Call.to_plot(dist, test, arguments)
        style = checked_style(call, kind, band, together, ax)
        requests, samples, notes = self._read(call, arguments)
        drawn, findings = plot(call, requests, samples, style, arguments.get("upper"))
        warn(notes + as_lines(call.notes(findings, samples.layout.describe)))
        return drawn

    def _answer(self, call: Call, arguments: Arguments) -> pd.DataFrame:
        requests, samples, notes = self._read(call, arguments)
        with Workers.from_options() as workers, samples.naming_errors():
            findings = call.run(requests, samples.columns, workers)
        warn(notes + as_lines(call.notes(findings, samples.layout.describe)))
        return result_frame(call, findings, samples.layout)

    def _read(self, call: Call, arguments: Arguments) -> tuple[list[Request], Samples, list[str]]:
        """The checked requests, their data, and notes on what looks wrong with it."""
        grouped, sources = ungroup(self._container), name_sources(arguments)
        positions, notes = choose_columns(grouped, arguments.get("columns"), sources)
        if has_intervals(grouped, positions, sources):
            call = call.with_settings(companions=[*call.companions, "upper"])
        requests = call.requests()
        name_row, discrete = partial(row_name, grouped.frame.index), requests[0].family.discrete
        samples = gather(grouped, positions, sources, discrete, name_row)
        layout, columns = samples.layout, samples.columns
        call.check_levels(requests[0], columns)
        for in_seconds, label in zip(samples.in_seconds, layout.labels, strict=True):
            call.check_points(in_seconds, column_name(label))
        notes += doubts.about_counts(grouped, positions, sources, requests[0])
        notes += doubts.about_event(sources)
        notes += doubts.about_dropped_rows(doubts.tally_rows(columns), layout.labels)
        notes += about_printed_classes(columns, discrete)
        if columns and "upper" in call.companions:
            units = np.nansum(columns[0].companions.get("weights", len(grouped.frame)))
            notes += about_cut(grouped.frame.iloc[:, positions], units / max(len(layout.keys), 1))
        notes += call.dependence(columns, find_clock(grouped.frame.index), layout.describe)
        return requests, samples, notes + call.doubts(columns)


def register() -> None:
    pd.api.extensions.register_series_accessor("gof")(GofAccessor)
    pd.api.extensions.register_dataframe_accessor("gof")(GofAccessor)
    register_on_groupbys(GofAccessor)
