"""The table of the quantities, from the families and from the data alone."""

import math

from ..._families.no_family import COMBINED, EMPIRICAL
from ..._pipeline.arguments import DEFAULTS
from ..._quantities import Words
from ..._runtime import in_seconds
from ..document import Block, Paragraph, Table
from ..estimates import Doubt
from ..judged import JudgedSample, Line
from ..numbers import NO_BREAK, as_given, listed, number, percent
from .cells import cell

_TITLES = {COMBINED: "families (combined)", EMPIRICAL: "data alone (empirical)"}
_QUOTE_OWN = {
    Doubt.no_family_fits: "With no family to trust, quote the data's own {estimates}.",
    Doubt.second_round: "A family that was picked from so many may be wrong in its tails, so quote "
    "the data's own {estimates}.",
    Doubt.excluded: "The data's own limits exclude the families' estimate of {labels}. Quote the "
    "data's own there.",
    Doubt.too_far_out: "The most extreme values are too far out for the {best} fit, so quote the "
    "data's own estimate of {labels}.",
}
_NONE_OF_OWN = "The data alone give no estimate of {labels}. The families' may be far off, as "
_CAUTIONS = {
    Doubt.no_family_fits: "no family is known to fit",
    Doubt.second_round: "a family that was picked from so many may be wrong in its tails",
    Doubt.excluded: "the data's own limits exclude it",
    Doubt.too_far_out: "the most extreme values are too far out for the {best} fit",
}


def about_quantities(sample: JudgedSample) -> list[Block]:
    """A table for the quantities that each source leads, with that source's column first."""
    if not (sources := sample.sources):
        return []
    by_lead: dict[bool, list[Line]] = {}
    for line in sample.lines:
        by_lead.setdefault(line.lead == EMPIRICAL and EMPIRICAL in sources, []).append(line)
    blocks: list[Block] = []
    for is_own, lines in by_lead.items():
        in_order = sorted(sources, key=lambda name: (name == EMPIRICAL) != is_own)
        blocks += _why(sample, lines, is_own) if is_own or COMBINED in sources else []
        blocks.append(_table(sample, lines, in_order))
    return [*blocks, *_about_heavy_tails(sample), Paragraph(_how_to_read(sample), "aside")]


def _label(sample: JudgedSample, line: Line) -> str:
    words = Words(sample.variable.can_fail, sample.variable.unit, as_given, sample.as_written)
    return (f"{_regressors(line.at)}: " if line.at else "") + line.quantity.label(words)


def _table(sample: JudgedSample, lines: list[Line], sources: list[str]) -> Table:
    rows = []
    for line in lines:
        label = _label(sample, line) + f"{NO_BREAK}*" * sample.is_beyond(line)
        rows.append([label, *(cell(sample, line.quantity, line.rows.get(n)) for n in sources)])
    unit = f"in {sample.variable.unit}" if sample.variable.unit else ""
    if versus := sample.study.given.get("versus"):
        unit = f"as a ratio to {_regressors(versus)}"
    header = [unit, *(_TITLES.get(name, name) for name in sources)]
    return Table(header, rows, "<" * len(header))


def _why(sample: JudgedSample, lines: list[Line], is_own: bool) -> list[Block]:
    """Why the data's own estimates lead these lines, or why the families' need caution."""
    sentences = []
    for doubt in dict.fromkeys(line.doubt for line in lines if line.doubt != Doubt.none):
        labels = [f'"{_label(sample, line)}"' for line in lines if line.doubt == doubt]
        text = _QUOTE_OWN[doubt]
        if not is_own:
            text = _NONE_OF_OWN + _CAUTIONS[doubt] + "."
        estimates = "estimate" if len(labels) == 1 else "estimates"
        sentences.append(
            text.format(labels=listed(labels), estimates=estimates, best=sample.best["dist"])
        )
    return [Paragraph(" ".join(sentences), "lead")] if sentences else []


def _about_heavy_tails(sample: JudgedSample) -> list[Block]:
    return [
        Paragraph(
            f"Only the long tail of the {sample.best['dist']} fit, which is the best, leaves the "
            f"{_label(sample, line)} with no upper limit. The other families' upper limit is "
            f"{sample.with_unit(sample.value(line.upper_of_others))}."
        )
        for line in sample.lines
        if math.isfinite(line.upper_of_others) and line.quantity.is_a_value
    ]


def _regressors(values: dict[str, object]) -> str:
    written = {name: number(v, 4) if isinstance(v, float) else v for name, v in values.items()}
    return ", ".join(f"{name}={value}" for name, value in written.items())


def _how_to_read(sample: JudgedSample) -> str:
    sentences, lines, sources = [], sample.lines, sample.sources
    if (survived := sample.part.call.wanted["survived"]) is not None:
        age = sample.with_unit(sample.as_written(in_seconds(survived)))
        sentences.append(f"The figures are for a unit that has survived to {age}.")
    sentences.append(f"Limits are two-sided, at {percent(sample.confidence)} confidence.")
    if sample.confidence != DEFAULTS["confidence"]:
        one_sided = percent((1 + sample.confidence) / 2)
        sentences.append(f"Each alone is a one-sided {one_sided} limit.")
    are_predictions = [line.quantity.is_prediction for line in lines]
    if any(are_predictions):
        sentences.append("Those of more failures are prediction limits for the count itself.")
    if COMBINED in sources:
        sentences.append(_about_combined(sample))
    is_left_out = len(sample.part.call.at) < len(sample.part.call.regressors)
    if is_left_out and not all(are_predictions):
        sentences.append("A regressor whose value is not shown is at its mean.")
    if sample.given.zeros_apart:
        sentences.append("The figures are of all the values, the zeros too.")
    if sample.given.has("entry", "cutoff"):
        sentences += _about_the_unseen(sample)
    if any(map(sample.is_beyond, lines)):
        sentences.append("A * marks what lies beyond the data.")
    return " ".join(sentences)


def _about_the_unseen(sample: JudgedSample) -> list[str]:
    sentences, quantities = [], [line.quantity for line in sample.lines]
    is_of_all = any(each.is_of_all_values and each.survived is None for each in quantities)
    if COMBINED in sample.sources and is_of_all:
        sentences.append("The families describe all the values, the unseen ones too.")
        if sample.given.has("entry"):
            sentences.append("For only those above an entry, pass it as survived=.")
    if EMPIRICAL in sample.sources:
        sentences.append("The data alone describe only the range that they could be seen in.")
    return sentences


def _about_combined(sample: JudgedSample) -> str:
    labels_by_families: dict[tuple[str, ...], list[str]] = {}
    for line in sample.lines:
        if line.combined:
            labels_by_families.setdefault(tuple(line.combined), []).append(_label(sample, line))
    sentences: list[str] = []
    for (best, *others), labels in labels_by_families.items():
        of = f" of the {listed(labels)}" * bool(sentences)
        if others:
            sentences.append(
                f"The families' estimate{of} is that of {best}, and the limits span those of "
                f"{listed([best, *others])}."
            )
        else:
            sentences.append(f"The families' estimate and limits{of} are those of {best}.")
    if sample.verdict in ("close", "none fits"):
        sentences.append("They leave out the misfit.")
    return " ".join(sentences)
