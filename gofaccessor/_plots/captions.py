"""The words on a panel: its title, its axes and its legend."""

import textwrap
from typing import NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.lines import Line2D

from .._results.variable import Variable
from .._results.wording import name_of_test
from .legend import add_legend
from .models import FittedModel
from .panel import Panel
from .verdict import verdict

_TITLE_LETTERS_PER_INCH, _SHORTEST_TITLE_LINE = 13, 38


class Names(NamedTuple):
    #: For each sample, its group's keys as text, which is empty if the data are not grouped.
    groups: list[str]
    #: For each sample, what its values are.
    variables: list[Variable]
    #: What goes before each level of the first factor, such as "supplier=".
    factor: str


def caption(panel: Panel, names: Names) -> None:
    axes, (model, sample) = panel.axes, panel.cases[0]
    axes.set_title(_title(panel, names.groups[sample]), fontsize="medium", parse_math=False)
    if panel.style.kind == "return" and panel.curves:
        axes.set_ylabel(_label_of_values(panel), parse_math=False)
    else:
        axes.set_xlabel(_label_of_values(panel), parse_math=False)
    if not panel.curves:
        axes.set(xticks=[], yticks=[])
        why = textwrap.fill(model.outcome.results.flags.detail[sample, 0] or "", 40)
        look: dict = {"ha": "center", "va": "center", "size": "small", "parse_math": False}
        axes.text(0.5, 0.5, why, transform=axes.transAxes, **look)
    elif panel.style.kind != "hazard":
        axes.set_ylabel(axes.get_ylabel() + truncation_note(panel))
    axes.grid(alpha=0.3)
    has_one_sample = panel.curves and not panel.style.together
    counts = _wrapped(panel.curves[0].observed.counts(), 34) if has_one_sample else ""
    add_legend(axes, _fit_entries(panel, names) + other_entries(panel, names.factor), counts)


def _title(panel: Panel, group: str) -> str:
    (model, sample), style = panel.cases[0], panel.style
    test, alpha = _common_test(panel), model.request.alpha
    level = f"{test or 'tests'} at {100 * alpha:g}%"
    if style.together:
        lines = [model.request.label, level]
    elif style.is_overlay:
        lines = [group, level]
    elif np.isnan(pvalue := model.pvalue(sample)):
        lines = [group, f"{model.request.label} {verdict(model, sample)}"]
    else:
        lines = [group, f"{model.request.label} {verdict(model, sample)}", level]
        # The band judges the one largest gap, so it may well disagree with the title's test.
        if panel.band_rejects is not None and panel.band_rejects != (pvalue <= alpha):
            outcome = "rejects" if panel.band_rejects else "passes"
            lines.append(f"(the band, a different test, {outcome})")
    width = int(panel.axes.bbox.width / panel.axes.figure.dpi * _TITLE_LETTERS_PER_INCH)
    return "\n".join(
        textwrap.fill(line, max(width, _SHORTEST_TITLE_LINE)) for line in lines if line
    )


def _common_test(panel: Panel) -> str:
    """The name of the test, or an empty string if the distributions have different ones."""
    tests = {name_of_test(model.request.tests[0]) for model, _ in panel.cases}
    return tests.pop() if len(tests) == 1 else ""


def _label_of_values(panel: Panel) -> str:
    model, sample = panel.cases[0]
    variable = panel.variables[sample]
    if len({panel.variables[sample].name for _, sample in panel.cases}) > 1:
        variable = variable._replace(name="value")
    label = variable.label
    if model.request.given.regressors:
        label += ", as at the regressors' mean"
    if model.request.given.zeros_apart:
        zeros = sum(int(model.outcome.sizes.zeros[own]) for own in {own for _, own in panel.cases})
        label += f", apart from {zeros:,} {'zero' if zeros == 1 else 'zeros'}"
    if panel.axis.origin and not panel.curves[0].discrete:
        label += f"\non a log scale from {_number(panel.axis.origin)}"
    return label


def truncation_note(panel: Panel) -> str:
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


def _fit_entries(panel: Panel, names: Names) -> list[tuple[Artist, str]]:
    entries: list[tuple[Artist, str]] = []
    curves, style = {(id(curve.model), curve.sample): curve for curve in panel.curves}, panel.style
    for model, sample in panel.cases:
        curve, heading = curves.get((id(model), sample)), model.request.label
        if style.together:
            heading = names.groups[sample] or names.variables[sample].name
        elif style.is_overlay and style.kind == "hazard":
            heading = f"data against {heading}"
        if style.together or style.is_overlay:
            heading += f": {verdict(model, sample)}"
        if not _common_test(panel):
            heading += f"\n{name_of_test(model.request.tests[0])}"
        details = _estimates(model, sample, names.variables[sample])
        if curve and style.together:
            details = f"{curve.observed.counts()}, {details}"
        text = f"{heading}\n{_wrapped(details, 36)}"
        entries.append((Line2D([], [], color=curve.color if curve else "none"), text.strip()))
    return entries


def other_entries(panel: Panel, factor: str) -> list[tuple[Artist, str]]:
    """The legend's entries for the levels, the band and the marks of limits."""
    entries: list[tuple[Artist, str]] = [
        (Line2D([], [], ls="", marker="o", ms=3.5, color=color), factor + level)
        for level, color in panel.level_colors.items()
    ]
    artists = (*panel.axes.collections, *panel.axes.lines)
    drawn: dict[object, Artist] = {artist.get_label(): artist for artist in artists[::-1]}
    if panel.style.kind == "hazard" and "data" in drawn and not panel.style.together:
        entries.append((drawn["data"], "data, less what the fit expects"))
    if panel.band:
        words = f"{100 * (1 - panel.cases[0][0].request.alpha):g}% {panel.band}"
        if panel.band_statuses:
            words += f" ({', '.join(status.name for status in sorted(panel.band_statuses))})"
        entries.append((drawn.get("band", Line2D([], [], lw=0)), words))
    marks = "below a limit", "above a limit", "survivors"
    return entries + [(drawn[name], name) for name in marks if name in drawn]


def _estimates(model: FittedModel, sample: int, variable: Variable) -> str:
    estimates, unit = model.estimates(sample, variable.step)
    return ", ".join(f"{name} {_number(value)}" for name, value in estimates.items()) + unit


def _wrapped(text: str, width: int) -> str:
    """The text wrapped to this width, with no-break spaces everywhere but after a comma."""
    return textwrap.fill(", ".join(part.replace(" ", "\u00a0") for part in text.split(", ")), width)


def _number(value: float) -> str:
    return f"{value:,.0f}" if 1000 <= abs(value) < 1e7 else f"{value:.4g}"
