"""The words on a panel: its title, its axes and its legend."""

import textwrap
from typing import NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.lines import Line2D

from .._engine import Status
from .._results.variables import variables
from .legend import add_legend
from .models import FittedModel
from .panel import Panel


class Name(NamedTuple):
    """What a sample is called."""

    #: The group's keys as text, which is empty if the data are not grouped.
    group: str
    column: str


def caption(panel: Panel, names: list[Name]) -> None:
    axes, (model, sample) = panel.axes, panel.cases[0]
    axes.set_title(_title(panel, names[sample]), fontsize="medium", parse_math=False)
    columns = {names[sample].column for _, sample in panel.cases}
    column = columns.pop() if len(columns) == 1 else "value"
    if model.request.given.regressors:
        column += ", as at the regressors' mean"
    axes.set_xlabel(column, parse_math=False)
    if not panel.curves:
        axes.set(xticks=[], yticks=[])
    elif panel.style.kind != "hazard":
        axes.set_ylabel(axes.get_ylabel() + _condition(panel))
    axes.grid(alpha=0.3)
    has_one_sample = panel.curves and not panel.style.together
    counts = _wrapped(panel.curves[0].observed.counts(), 34) if has_one_sample else ""
    add_legend(axes, _entries(panel, names), counts, panel.style.legend_is_beside)


def _title(panel: Panel, name: Name) -> str:
    model, sample = panel.cases[0]
    if panel.style.together:
        return model.request.label
    lines = [textwrap.fill(name.group, 36)]
    if not panel.style.is_overlay:
        lines.append(_verdict(model, sample))
        pvalue, band_rejects = model.pvalue(sample), panel.band_rejects
        # The band judges the one largest gap, so it may well disagree with the title's test.
        if band_rejects and pvalue > model.request.alpha:
            lines.append("(the band, a different test, rejects)")
        elif band_rejects is not None and not band_rejects and pvalue <= model.request.alpha:
            lines.append("(the band, a different test, passes)")
    return "\n".join(lines).strip()


def _condition(panel: Panel) -> str:
    """The line that the y label needs for truncated data, or an empty string."""
    curves = [curve for curve in panel.curves if curve.hidden_hazard]
    if not curves:
        return ""
    backwards, limits = curves[0].scale.backwards, {c.observed.estimate.given for c in curves}
    limit = "the cutoff" if backwards else "entry"
    if len(limits) == 1:
        limit = _number(limits.pop())
    if curves[0].conditional:
        return f"\namong those {'at most' if backwards else 'above'} {limit}"
    return f"\nwith the fit's share {'above' if backwards else 'up to'} {limit}"


def _entries(panel: Panel, names: list[Name]) -> list[tuple[Artist, str]]:
    entries: list[tuple[Artist, str]] = []
    curves = {(id(curve.model), curve.sample): curve for curve in panel.curves}
    for model, sample in panel.cases:
        curve, heading = curves.get((id(model), sample)), model.request.label
        if panel.style.together:
            heading = names[sample].group or names[sample].column
        if panel.style.together or panel.style.is_overlay:
            heading += f", {_verdict(model, sample)}"
        details = _estimates(model, sample)
        if curve and panel.style.together:
            details = f"n = {model.outcome.sizes.n[sample]:,}, {details}"
        text = f"{heading}\n{_wrapped(details, 36)}"
        entries.append((Line2D([], [], color=curve.color if curve else "none"), text.strip()))
    artists = (*panel.axes.collections, *panel.axes.lines)
    drawn: dict[object, Artist] = {artist.get_label(): artist for artist in artists[::-1]}
    if panel.band:
        words = f"{100 * (1 - panel.cases[0][0].request.alpha):g}% {panel.band}"
        if panel.band_statuses:
            words += f" ({', '.join(status.name for status in sorted(panel.band_statuses))})"
        entries.append((drawn.get("band", Line2D([], [], lw=0)), words))
    marks = "below a limit", "above a limit", "survivors"
    return entries + [(drawn[name], name) for name in marks if name in drawn]


def _verdict(model: FittedModel, sample: int) -> str:
    status, pvalue = Status(model.outcome.results.flags.status[sample, 0]), model.pvalue(sample)
    verdict = "not tested" if np.isnan(pvalue) else f"{model.request.names[0]}: p = {pvalue:.3g}"
    return f"{verdict} ({status.name})" if status else verdict


def _estimates(model: FittedModel, sample: int) -> str:
    return ", ".join(
        f"{name.removeprefix('est_')} {_number(values[sample])}"
        for name, values in variables(model.request, model.outcome).items()
        if name.startswith(("est_", "coef_")) and np.isfinite(values[sample])
    )


def _wrapped(text: str, width: int) -> str:
    """The text wrapped to this width, with no-break spaces everywhere but after a comma."""
    return textwrap.fill(", ".join(part.replace(" ", "\u00a0") for part in text.split(", ")), width)


def _number(value: float) -> str:
    return f"{value:,.0f}" if 1000 <= abs(value) < 1e7 else f"{value:.4g}"
