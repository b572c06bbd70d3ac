"""Gives one sample's quantities, and says how far to trust them."""

import math

from ..._families.no_family import COMBINED, EMPIRICAL
from ..._pipeline.arguments import DEFAULTS
from ..._runtime import in_seconds
from ..document import Block, Paragraph, Table
from ..estimates import Doubt
from ..judged import JudgedSample, Line
from ..model import SEPARATE
from ..numbers import NO_BREAK, capitalised, listed, percent, settings
from .cells import cell, label, predicate, words_for

#: More quantities than this are easier to read in a table than in sentences.
MOST_SENTENCES = 6
_TITLES = {
    COMBINED: "families (combined)",
    EMPIRICAL: "data alone (empirical)",
    SEPARATE: "each level alone (separate)",
}
_DOUBTS = {
    Doubt.no_family_fits: "no family is known to fit",
    Doubt.second_round: "a family that was picked from so many may be wrong in its tails",
    Doubt.excluded: "the data's own limits exclude the families' estimate",
    Doubt.too_far_out: "the most extreme values are too far out for the {best} fit",
}


def the_answer(sample: JudgedSample) -> list[Block]:
    """The requested numbers with their limits, or nothing if the sample gives none."""
    if not (lines := [line for line in sample.lines if sample.quoted(line)]):
        return []
    if len(lines) <= MOST_SENTENCES:
        return [Paragraph(sentence(sample, line), "lead") for line in lines]
    rows = [
        [label(sample, each), cell(sample, each.quantity, sample.quoted(each))] for each in lines
    ]
    return [Table([_scale(sample), f"estimate ({percent(sample.confidence)} limits)"], rows, "<<")]


def sentence(sample: JudgedSample, line: Line, group: str = "") -> str:
    """One quantity in words. `group` names the sample, where it is compared with another."""
    row, versus = sample.quoted(line), sample.study.given.get("versus")
    assert row
    subject = line.quantity.subject(words_for(sample))
    if place := ", ".join(filter(None, [group, settings(line.at)])):
        subject = f"for {place}, {subject}"
    if (survived := sample.part.call.wanted["survived"]) is not None:
        subject = f"after surviving to {words_for(sample).value(in_seconds(survived))}, {subject}"
    if line.lead == SEPARATE and math.isnan(row["lower"]):
        why = " without the rejected model" * sample.model_is_rejected
        return f"{capitalised(subject)} cannot be given{why}."
    times = f" times that for {settings(versus)}" if versus else ""
    status = "" if row["status"] == "ok" else f" Its status is {row['status']}, as explained below."
    return f"{capitalised(subject)} is {predicate(sample, line.quantity, row, times)}.{status}"


def about_quantities(sample: JudgedSample, is_answered: bool = False) -> list[Block]:
    """The cautions, and a table with each source's estimates. Those that lead come first.

    With `is_answered`, a table that would only repeat `the_answer` is left out.
    """
    if not (sources := sample.sources):
        return []
    by_lead: dict[str, list[Line]] = {}
    for line in sample.lines:
        by_lead.setdefault(line.lead, []).append(line)
    tables = []
    for lead, lines in by_lead.items():
        shown = [SEPARATE] * (lead == SEPARATE) + sorted(sources, key=lambda name: name != lead)
        tables += [_table(sample, lines, shown)] if len(shown) > 1 or not is_answered else []
    sentences, aside = cautions(sample), how_to_read(sample)
    if COMBINED in sources:
        (aside if tables else sentences).append(_about_combined(sample))
    if (beyond := list(filter(sample.is_beyond, sample.lines))) and tables:
        aside.append("A * marks what lies beyond the data, and so rests on the families alone.")
    elif beyond:
        which = _which(sample, beyond)
        sentences.append(
            f"The answer{which} lies beyond the data, and so rests on the families alone."
        )
    first, last = (" ".join(filter(None, each)) for each in (sentences, aside))
    return [*[Paragraph(first)] * bool(first), *tables, Paragraph(last, "aside")]


def _table(sample: JudgedSample, lines: list[Line], sources: list[str]) -> Table:
    rows = []
    for line in lines:
        marked = label(sample, line) + f"{NO_BREAK}*" * sample.is_beyond(line)
        rows.append([marked, *(cell(sample, line.quantity, line.rows.get(n)) for n in sources)])
    titles = _TITLES | ({COMBINED: "rejected model (combined)"} if SEPARATE in sources else {})
    header = [_scale(sample), *(titles.get(name, name) for name in sources)]
    return Table(header, rows, "<" * len(header))


def _scale(sample: JudgedSample) -> str:
    if versus := sample.study.given.get("versus"):
        return f"as a ratio to {settings(versus)}"
    has_values = any(line.quantity.is_a_value for line in sample.lines)
    return f"in {sample.unit}" if sample.unit and has_values else ""


def cautions(sample: JudgedSample) -> list[str]:
    """Sentences on why the data's own estimates lead, or on why the families' need care."""
    by_doubt: dict[tuple[Doubt, str], list[Line]] = {}
    for line in sample.lines:
        if line.doubt != Doubt.none and line.lead in sample.sources:
            by_doubt.setdefault((line.doubt, line.lead), []).append(line)
    sentences = []
    for (doubt, lead), lines in by_doubt.items():
        why, which = _DOUBTS[doubt].format(best=sample.best["dist"]), _which(sample, lines)
        sentences.append(
            f"The data's own estimate leads{which}, as {why}."
            if lead == EMPIRICAL
            else f"The data alone give no estimate{which}. The families' may be far off, as {why}."
        )
    if not sample.study.is_asked:
        return sentences
    if lines := list(filter(sample.rests_on_a_tail, sample.lines)):
        sentences.append(
            f"So few values lie that far out that the limits{_which(sample, lines)} rest on the "
            "families' tails. A test can hardly check those, and the true tail may differ."
        )
    return sentences + [
        text for line in sample.lines for text in _about_the_upper_limit(sample, line)
    ]


def _which(sample: JudgedSample, lines: list[Line]) -> str:
    labels = [f'"{label(sample, line)}"' for line in lines]
    return f" for {listed(labels)}" if len(lines) < len(sample.lines) else ""


def _about_the_upper_limit(sample: JudgedSample, line: Line) -> list[str]:
    which = _which(sample, [line])
    if math.isfinite(line.upper_of_others) and line.quantity.is_a_value:
        others = sample.with_unit(sample.value(line.upper_of_others))
        return [
            f"Only the long tail of the {sample.best['dist']} fit, which is the best, leaves no "
            f"upper limit{which}. The other families' upper limit is {others}."
        ]
    if not sample.exceeds_the_data(line):
        return []
    return [
        f"The upper limit{which} is beyond the largest result, "
        f"{words_for(sample).value(sample.census.most)}. The {line.sets_upper_limit} fit sets it."
    ]


def how_to_read(sample: JudgedSample) -> list[str]:
    """Sentences on what the figures are of, which hold for every sample of the call."""
    sentences, lines = [], sample.lines
    if (survived := sample.part.call.wanted["survived"]) is not None:
        age = words_for(sample).value(in_seconds(survived))
        sentences.append(f"The figures are for a unit that has survived to {age}.")
    sentences.append(f"Limits are two-sided, at {percent(sample.confidence)} confidence.")
    if sample.confidence != DEFAULTS["confidence"]:
        one_sided = percent((1 + sample.confidence) / 2)
        sentences.append(f"Each limit alone is a one-sided {one_sided} limit.")
    are_predictions = [line.quantity.is_prediction for line in lines]
    if any(are_predictions):
        sentences.append("Those of more failures are prediction limits for the count itself.")
    sentences += filter(None, dict.fromkeys(line.quantity.how_to_read for line in lines))
    is_left_out = len(sample.part.call.at) < len(sample.part.call.regressors)
    if is_left_out and not all(are_predictions):
        sentences.append("A regressor whose value is not shown is at its mean.")
    if sample.given.zeros_apart:
        sentences.append("The figures are of all the values, the zeros too.")
    return sentences + (_about_the_unseen(sample) if sample.given.has("entry", "cutoff") else [])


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
    if sample.model_is_rejected:
        return "Each level's figure is the one that a report on that level alone would lead with."
    by_families: dict[tuple[str, ...], list[Line]] = {}
    for line in sample.lines:
        if line.combined:
            by_families.setdefault(tuple(line.combined), []).append(line)
    sentences: list[str] = []
    for (best, *others), lines in by_families.items():
        which = _which(sample, lines) * bool(sentences)
        if others:
            sentences.append(
                f"The families' estimate{which} is that of {best}, and the limits span those of "
                f"{listed([best, *others])}."
            )
        else:
            sentences.append(f"The families' estimate and limits{which} are those of {best}.")
    if sample.verdict in ("close", "none fits"):
        sentences.append("They leave out the misfit.")
    return " ".join(sentences)
