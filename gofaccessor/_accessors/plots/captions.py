"""The words on a panel: its title, its legend and its axis."""

import textwrap
from typing import TYPE_CHECKING

import numpy as np

from ..._engine.outcome import Status
from ..._engine.variables import variables
from ..call import Finding
from ..reading.samples import Samples
from .curve import Curve

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes


def caption(
    axes: "Axes", kind: str, samples: Samples, sample: int, findings: list[Finding],
    curves: dict[int, Curve],
) -> None:  # fmt: skip
    """`curves` are those that could be drawn, by their place among the findings."""
    from matplotlib.lines import Line2D

    lines = [textwrap.fill(samples.layout.group(sample), 36)]
    if len(findings) == 1:
        lines.append(_verdict(findings[0], sample))
    axes.set_title("\n".join(lines).strip(), fontsize="medium", parse_math=False)
    axes.set_xlabel(_axis_label(kind, samples, sample, findings[0]), parse_math=False)
    if not curves:
        axes.set(xticks=[], yticks=[])
    axes.grid(alpha=0.3)

    entries: list[tuple[Artist, str]] = []
    for place, finding in enumerate(findings):
        heading = finding.label
        if len(findings) > 1:
            heading += f", {_verdict(finding, sample)}"
        color = curves[place].color if place in curves else "none"
        entries.append((Line2D([], [], color=color), f"{heading}\n{_estimates(finding, sample)}"))
    drawn = {artist.get_label(): artist for artist in (*axes.collections, *axes.lines)}
    if "band" in drawn:
        entries.append((drawn["band"], f"{100 * (1 - findings[0].request.alpha):g}% band"))
    entries += [(drawn[name], name) for name in ("below a limit", "survivors") if name in drawn]
    legend = axes.legend(
        [handle for handle, _ in entries],
        [text.strip() for _, text in entries],
        title=next(iter(curves.values())).counts() if curves else None,
        loc="best" if kind in ("cdf", "density") else "upper left",
        alignment="left", fontsize="x-small", title_fontsize="x-small", handlelength=1.2,
        framealpha=0.7, edgecolor="none",
    )  # fmt: skip
    for text in legend.get_texts():
        text.set_parse_math(False)


def _verdict(finding: Finding, sample: int) -> str:
    outcome = finding.outcome
    status, pvalue = Status(outcome.status[sample, 0]), outcome.pvalue[sample, 0]
    verdict = "not tested" if np.isnan(pvalue) else f"{outcome.names[0]}: p = {pvalue:.3g}"
    return f"{verdict} ({status.name})" if status else verdict


def _estimates(finding: Finding, sample: int) -> str:
    found = [
        f"{name.removeprefix('est_')}\u00a0{_number(values[sample])}"
        for name, values in variables(finding.request, finding.outcome).items()
        if name.startswith(("est_", "coef_")) and np.isfinite(values[sample])
    ]
    return textwrap.fill(", ".join(found), 30)


def _number(value: float) -> str:
    return f"{value:,.0f}" if 1000 <= abs(value) < 1e7 else f"{value:.4g}"


def _axis_label(kind: str, samples: Samples, sample: int, finding: Finding) -> str:
    label = samples.layout.label(sample)
    name = "value" if label is None else str(label)
    if kind == "hazard":
        return f"expected failures ({name})" if len(samples.columns) > 1 else "expected failures"
    if samples.in_seconds[sample % len(samples.columns)]:
        name += " (seconds)"
    return f"{name}, as at the regressors' mean" if finding.request.given.regressors else name
