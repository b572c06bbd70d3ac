"""`.gof` on Series, DataFrames, and their groupbys and resamplers."""

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np
import pandas as pd

from .._advice.spelling import about_keys
from .._pipeline import Call, answer
from .._pipeline.aliases import Band, Distributions, PlotKind, Tests
from .._pipeline.arguments import NOT_OF_PLOTS, Arguments, takes_arguments
from .._pipeline.frames import about_frame, about_limit, about_stated, with_flags, with_intervals
from .._pipeline.units import stated_numbers, stated_values
from .._pipeline.versus import across_groups, reference_samples, with_reference_group
from .._reading import Extent, Samples, choose_columns, find_clock, gather, name_sources
from .._reading.groups import extent_of, register_on_groupbys, ungroup
from .._reading.laboratory import implied_flags
from .._reading.layout import Layout, row_name
from .._report import Report, make_report
from .._request import Request
from .._results.frames import sample_rows, with_names
from .._runtime import warn
from .._types import Array
from .accessor import Accessor

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


class GofAccessor(Accessor[pd.DataFrame]):
    """Goodness-of-fit tests on every column of every group."""

    @takes_arguments(without=NOT_OF_PLOTS)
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
        kind : {"probability", "cdf", "density", "hazard", "return"}
            The family's own probability paper; a linear percent axis; a histogram; the running
            excess of observed over expected failures; or the level against its return period.
        ax : Axes, or one for each panel, optional
            Where to draw. By default, on a new figure.
        test : str, optional
            The test whose verdict is shown. The default is that of `test`, or `hazard` where that
            would take long to simulate.
        band : {"test", "confidence", None}
            At 1 − α: a band that holds all the points of a sample from the family, where there is
            one; the pointwise limits of `estimate`; or none. A return plot has only the second.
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
        from .._pipeline.plots import checked_style, draw_samples

        call, arguments = self._call("plot", dist, test, arguments)
        style = checked_style(call, kind, band, together, ax)
        requests, samples, layout, notes = self._read(call, arguments)
        figure, more = draw_samples(call, requests, samples, layout, style, arguments)
        warn(notes + more)
        return figure

    @takes_arguments(without=("combine", "dim"))
    def report(
        self,
        dists: Distributions | None = None,
        *,
        test: str | None = None,
        title: str | None = None,
        unit: str | None = None,
        **arguments: Unpack[Arguments],
    ) -> Report:
        """Try some families, estimate from them, and say in words what the results mean.

        Parameters
        ----------
        dists : str, scipy distribution, list or dict, optional
            By default, the usual families for lifetimes, for values of either sign, or with
            `return_period` for maxima. Counts are never guessed.
        test : str, optional
            By default "ad", "chen" with `rank`, or "hazard" if other arguments describe the data.
        title : str, optional
            The heading of the page.
        unit : str, optional
            What the values are measured in, such as "hours". Durations are converted to it.
        **arguments
            See `Arguments`.

        Returns
        -------
        Report
            Print it, show it in a notebook, or `save` it as a page. With no quantity asked for, it
            gives the quantiles 0.1, 0.5 and 0.9.

        Examples
        --------
        >>> import gofaccessor as gof
        >>> report = gof.datasets.load("generator_fans").gof.report(event="failed")
        >>> report.summary["verdict"].item()
        'several fit'
        """
        given = {"dists": dists, "test": test, **arguments, "unit": unit, "title": title}
        for name in ("title", "unit"):
            if not isinstance(given[name], str | None):
                raise TypeError(f"{name} must be text, not {given[name]!r}")
        if not isinstance(test, str | None) or test in ("all", "recommended"):
            raise TypeError(f"test must be the name of one test, not {test!r}")
        if dists is None and any(arguments.get(name) for name in ("fixed", "options")):
            raise ValueError(
                "fixed and options belong to a family, so name it, as in report('weibull')"
            )
        # The default families depend on the data, and any family will do to read those.
        call, arguments = self._call(
            "compare", "normal" if dists is None else dists, test, arguments
        )
        return make_report(call, self._read(call, arguments), given)

    def _call(
        self, purpose: str, dists: Any, tests: Tests, arguments: Arguments
    ) -> tuple[Call, Arguments]:
        call, arguments = super()._call(purpose, dists, tests, arguments)
        if arguments.get("versus") is not None:
            call = with_reference_group(call, ungroup(self._container).keys)
        return call, arguments

    def _extent(self) -> Extent:
        return extent_of(self._container)

    def _answer(self, call: Call, arguments: Arguments) -> pd.DataFrame:
        requests, samples, layout, notes = self._read(call, arguments)
        findings, on_findings = answer(call, requests, samples)
        rows, on_ratios = sample_rows(findings), list[str]()
        if (references := reference_samples(call, layout)) is not None:
            rows, on_ratios = across_groups(rows, references, layout, requests[0].given)
        warn(notes + on_findings + on_ratios)
        return with_names(rows, layout, requests)

    def _read(
        self, call: Call, arguments: Arguments
    ) -> tuple[list[Request], Samples, Layout, list[str]]:
        """The checked requests, their samples, and notes on what looks wrong with the frame."""
        grouped, sources = ungroup(self._container), name_sources(arguments)
        positions, notes = choose_columns(grouped, arguments.get("columns"), sources)
        flags = implied_flags(grouped.frame, positions, sources)
        requests = with_flags(with_intervals(call, grouped, positions, sources), flags).requests()
        index, discrete = grouped.frame.index, requests[0].distribution.discrete
        numbers = stated_numbers(call, requests, sources)
        name_row = partial(row_name, index)
        samples = gather(grouped, positions, sources, discrete, numbers, name_row, flags)
        call.check_samples(samples.total)
        notes += about_limit(grouped, sources, samples)
        notes += about_stated(stated_values(call, requests), grouped, sources, samples)
        notes += about_keys(grouped.keys.items())
        weights = samples.companions.get("weights")
        units = len(index) if weights is None else np.nansum(weights)
        notes += about_frame(requests[0], grouped, positions, sources, units)
        layout = Layout(grouped.keys, samples.labels)
        return requests, samples._replace(clock=find_clock(index)), layout, notes


def register() -> None:
    pd.api.extensions.register_series_accessor("gof")(GofAccessor)
    pd.api.extensions.register_dataframe_accessor("gof")(GofAccessor)
    register_on_groupbys(GofAccessor)
