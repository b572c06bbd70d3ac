"""Probability plots and CDF plots, one panel per sample."""

import math
import textwrap
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from ..._catalogue.general import BAND
from ..._engine.outcome import Outcome, Status
from ..._engine.report import status_notes
from ..._engine.request import Request
from ..._engine.run import run
from ..._families import FAMILIES
from ..._families.family import Family, Fit
from ..._math.jit import Array
from ..._samples.block import Block
from ..._statistics.probability_plot import stabilize
from ..._workers import Workers
from ..reading.layout import Layout
from ..reading.samples import Samples

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MAX_PANELS = 36

# In order of preference: a tick is skipped if it would crowd an earlier one.
_PERCENT_TICKS = 50, 10, 90, 1, 99, 0.1, 99.9, 0.01, 99.99, 1e-3, 99.999, 30, 70, 5, 95, 20, 80


def import_pyplot() -> Any:
    try:
        from matplotlib import pyplot
    except ImportError as error:
        raise ImportError(
            ".gof.plot needs matplotlib. Run `pip install matplotlib`, "
            "or install gofaccessor[plot]."
        ) from error
    return pyplot


def plot(
    request: Request, kind: str, samples: Samples, workers: Workers
) -> tuple["Figure", list[str]]:
    """The figure, and the notes for the call's warning."""
    layout = samples.layout
    count = len(layout.keys) * len(layout.labels)
    if not 0 < count <= MAX_PANELS:
        raise ValueError(
            f".gof.plot draws 1 to {MAX_PANELS} panels, and this call has {count:,}; "
            "select the groups and columns to look at first"
        )
    blocks: dict[int, tuple[Block, int]] = {}

    def remember(indices: Array, part: Any) -> None:
        blocks.update((sample, (part.block, row)) for row, sample in enumerate(indices))

    outcome = run(replace(request, tests=request.tests[:1]), samples.columns, workers)
    band_request = replace(request, tests=(BAND,), method="simulate")
    band = run(band_request, samples.columns, workers, remember).critical_upper[:, 0]

    across = min(count, max(3, math.ceil(math.sqrt(count))))
    down = math.ceil(count / across)
    size = (6, 4.5) if count == 1 else (3.4 * across, 2.9 * down)
    figure = import_pyplot().figure(figsize=size, layout="constrained")
    figure.suptitle(f"{request.family.name}, {100 * (1 - request.alpha):g}% simultaneous band")
    for sample in range(count):
        axes = figure.add_subplot(down, across, sample + 1)
        axes.set_title(_title(layout, outcome, sample), fontsize="medium", parse_math=False)
        label = layout.label(sample)
        axes.set_xlabel("value" if label is None else str(label), parse_math=False)
        if np.isnan(band[sample]):
            axes.set(xticks=[], yticks=[])
        else:
            with np.errstate(all="ignore"):
                _draw(axes, kind, *blocks[sample], band[sample], request.shift)
    return figure, status_notes(request, outcome, layout.describe)


def _title(layout: Layout, outcome: Outcome, sample: int) -> str:
    status, pvalue = Status(outcome.status[sample, 0]), outcome.pvalue[sample, 0]
    verdict = "not tested" if np.isnan(pvalue) else f"{outcome.tests[0].name}: p = {pvalue:.3g}"
    verdict += f" ({status.name})" if status else ""
    return f"{textwrap.fill(layout.group(sample), 36)}\n{verdict}".strip()


def _draw(axes: "Axes", kind: str, block: Block, row: int, half_width: float, offset: int) -> None:
    """`offset` is what the engine added to counts that start at 0."""
    family, scheme = block.family, block.scheme
    fit = Fit(*(values[row : row + 1] for values in block.fit))
    x = scheme.upper_edge(scheme.cells(block.x[row]), family)
    positions = scheme.positions(block)[row]
    shown = ~np.isnan(positions)
    logarithmic = kind == "probability" and getattr(family, "log_axis", False)
    grid = (np.geomspace if logarithmic else np.linspace)(x[0], x[-1], 200)
    grid = np.union1d(np.rint(grid) if family.discrete else grid, x)
    fitted = np.exp(family.tails(family.standardize(grid[None], fit), fit).log_cdf[0])
    angles = (stabilize(fitted) + np.array([[-half_width], [half_width]])).clip(0, 1)
    lower, upper = 100 * np.sin(angles * np.pi / 2) ** 2

    step: Literal["post"] | None = "post" if family.discrete and kind == "cdf" else None
    axes.fill_between(grid - offset, lower, upper, step=step, alpha=0.2, linewidth=0, label="band")
    axes.plot(grid - offset, 100 * fitted, drawstyle=step and "steps-post", label="fitted")
    axes.plot(x[shown] - offset, 100 * positions[shown], "o", color="0.15", ms=3.5, label="data")
    axes.set_ylabel("cumulative percent")
    axes.grid(alpha=0.3)
    if kind == "cdf":
        steps = 100 * np.r_[0, scheme.empirical_cdf(block)[row]]
        axes.step(np.r_[x[0], x] - offset, steps, where="post", color="0.15", lw=0.8, label="steps")
        axes.set_ylim(0, 100)
        return
    if logarithmic:
        _use_log_axis(axes, x[-1] / x[0])
    least, most = positions[shown].min(), positions[shown].max()
    _use_paper(axes, family, fit, 100 * least / 2, 100 * (1 - (1 - most) / 2))


def _use_log_axis(axes: "Axes", span: float) -> None:
    """Plain numbers, and enough of them when the data cover less than a few powers of ten."""
    from matplotlib import ticker

    axes.set_xscale("log")
    axes.xaxis.set_minor_formatter("")
    axes.xaxis.set_major_formatter("{x:g}" if span > 5 else ticker.ScalarFormatter())
    if span <= 5:
        axes.xaxis.set_major_locator(ticker.MaxNLocator(4))
    elif span < 300:
        axes.xaxis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5) if span < 50 else (1, 3)))


def _use_paper(axes: "Axes", family: Family, fit: Fit, low: float, high: float) -> None:
    """Scale the percent axis so that the family's CDFs are straight lines."""
    if family.discrete:
        family, fit = FAMILIES["exponential" if family.parameters else "normal"], Fit.of(1)

    def forward(percent: Array) -> Array:
        hazard = -np.log1p(-np.clip(percent, 1e-10, 100 - 1e-10) / 100).reshape(1, -1)
        return family.standardize(family.quantile(hazard, fit), fit).reshape(np.shape(percent))

    def inverse(y: Array) -> Array:
        with np.errstate(all="ignore"):
            log_cdf = family.tails(np.asarray(y, float).reshape(1, -1), fit).log_cdf
        return 100 * np.nan_to_num(np.exp(log_cdf)).reshape(np.shape(y))

    axes.set_ylim(low, high)
    axes.set_yscale("function", functions=(forward, inverse))
    room = np.ptp(forward(np.array([low, high]))) / 14
    ticks: dict[float, float] = {}
    for tick, place in zip(_PERCENT_TICKS, forward(np.array(_PERCENT_TICKS)), strict=True):
        if low <= tick <= high and all(abs(place - other) > room for other in ticks.values()):
            ticks[tick] = place
    axes.set_yticks(sorted(ticks), [f"{tick:g}%" for tick in sorted(ticks)])
