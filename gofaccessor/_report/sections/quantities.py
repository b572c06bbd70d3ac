"""The table of the quantities, from the families and from the data alone."""

from ..._families.no_family import COMBINED, EMPIRICAL
from ..._pipeline.arguments import DEFAULTS
from ..._quantities import Words
from ..document import Block, Paragraph, Table
from ..numbers import NO_BREAK, as_given, listed, number, percent
from ..verdicts import JudgedSample
from .cells import cell

_TITLES = {COMBINED: "families (combined)", EMPIRICAL: "data alone (empirical)"}
_DOUBTS = {
    "close": ", and leave out the misfit",
    "none fits": ", and leave out the misfit",
    "cannot tell": ", with no test to support them",
}


def about_quantities(sample: JudgedSample) -> list[Block]:
    lines, sources = sample.lines, sample.sources
    if not sources:
        return []
    words = Words(sample.variable.can_fail, sample.variable.unit, as_given, sample.as_written)
    blocks: list[Block] = []
    rows, excluded = [], []
    for line in lines:
        label = (f"{_regressors(line.at)}: " if line.at else "") + line.quantity.label(words)
        if sample.is_excluded(line):
            excluded.append(f'"{label}"')
        label += f"{NO_BREAK}*" if sample.is_beyond(line) else ""
        rows.append([label, *(cell(sample, line.quantity, line.rows.get(n)) for n in sources)])
    if excluded:
        warning = f"The data's own limits exclude the families' estimate of {listed(excluded)}."
        blocks.append(Paragraph(f"{warning} Quote the data's own there.", "lead"))
    unit = f"in {sample.variable.unit}" if sample.variable.unit else ""
    if versus := sample.study.given.get("versus"):
        unit = f"as a ratio to {_regressors(versus)}"
    header = [unit, *(_TITLES.get(name, name) for name in sources)]
    blocks.append(Table(header, rows, "<" * len(header)))
    return [*blocks, Paragraph(_how_to_read(sample), "aside")]


def _regressors(values: dict[str, object]) -> str:
    written = {name: number(v, 4) if isinstance(v, float) else v for name, v in values.items()}
    return ", ".join(f"{name}={value}" for name, value in written.items())


def _how_to_read(sample: JudgedSample) -> str:
    sentences, lines, sources = [], sample.lines, sample.sources
    estimation = sample.part.asked.estimation if sample.part.asked else None
    if estimation and estimation.survived is not None:
        age = sample.with_unit(sample.as_written(estimation.survived))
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
    names = sample.combined
    whose = f"are those of {names[0]}"
    if len(names) > 1:
        whose = f"span those of the families with the best AICs ({', '.join(names)})"
    return f"The combined limits {whose}{_DOUBTS.get(sample.verdict, '')}."
