"""Says what was read, so that a misdescribed column shows at once."""

from typing import Any

import numpy as np

from ..._request.given import Given
from ..judged import JudgedSample
from ..numbers import as_given, counted, listed, percent
from ..study import Study

_MANY_DROPPED = 0.05
ROUNDED = {
    "nearest": "to the nearest",
    "up": "up to a multiple of",
    "down": "down to a multiple of",
}


def about_units(census: Any, given: Given, can_fail: bool) -> str:
    """Sentences that count the units of one sample, or those of many from their totals."""
    if can_fail:
        kinds = [
            (census.exact, "failure", "failures"),
            (census.between, "failure between inspections", "failures between inspections"),
            (census.below, "failure before a time", "failures before a time"),
            (census.above, "survivor", "survivors"),
        ]
    else:
        words = "measured", "within an interval", "below a limit", "above a limit"
        counts = census.exact, census.between, census.below, census.above
        kinds = [(count, word, word) for count, word in zip(counts, words, strict=True)]
    parts = [counted(*kind) for kind in kinds if kind[0]]
    text = counted(census.n, "unit" if can_fail else "value")
    if can_fail and census.above == census.n:
        parts.insert(0, "no failure")
    elif can_fail and not census.above:
        parts.append("no survivor")
    if census.n and (can_fail or census.exact < census.n):
        text += f": {listed(parts)}"
    elif census.n:
        text += ", none of them censored"

    noun = "unit" if given.has("weights") else "row"
    if not census.dropped:
        return f"{text}."
    verb = "was" if census.dropped == 1 else "were"
    return f"{text}. {counted(census.dropped, noun)} with a missing value {verb} dropped."


def about_blanks(study: Study) -> list[str]:
    """A warning, if so many values are missing that they may be survivors or non-detects."""
    totals, is_described = study.totals, study.request.given.has("event", "upper", "below")
    if is_described or not totals.dropped > _MANY_DROPPED * totals.n > 0:
        return []
    return [
        f"{percent(totals.dropped / (totals.dropped + totals.n), 2)} of the values are missing. "
        "If a blank means that a unit has not failed, or that nothing was detected, all that "
        "follows is biased: keep those rows, and describe them with event=, upper= or below=."
    ]


def about_all_units(study: Study) -> str:
    """Sentences that count the units of every sample. A blank column biases no other."""
    labels, census, is_blank = study.layout.labels, study.census, study.is_blank
    units = about_units(
        study.totals, study.request.given, study.variables[is_blank.argmin()].can_fail
    )
    text = f"{counted(len(census.n), 'sample')}, with {units}"
    if not is_blank.any():
        return text
    names = [repr(label) for label, blank in zip(labels, is_blank, strict=True) if blank]
    subject = f"Column {names[0]} has" if len(names) == 1 else f"Columns {listed(names)} have"
    return f"{text} {subject} no values at all."


def about_range(sample: JudgedSample) -> str:
    census = sample.census
    if np.isnan(census.least):
        return ""
    least, most = sample.as_written(census.least), sample.with_unit(sample.as_written(census.most))
    subject = "times" if sample.variable.can_fail else "values"
    if census.exact < census.n and not sample.variable.can_fail:
        subject += " and limits"
    if census.least == census.most:
        return f"The {subject} are all {most}."
    text = f"The {subject} run from {least} to {most}"
    if sample.variable.can_fail and census.last_failure < census.most:
        text += f", and the last failure came by {sample.as_written(census.last_failure)}"
    if census.most == sample.study.request.until:
        text += ". No unit is taken to have been watched beyond the age in until="
    return f"{text}."


def about_arguments(study: Study) -> str:
    """How the rest of the arguments describe the data."""
    request, variable, sentences = study.request, study.variables[0], []
    given = request.given
    if given.has("weights"):
        sentences.append("Each row stands for as many units as its weight.")
    if given.finds_resolution:
        sentences.append("Any rounding was read from the values' own ties.")
    elif given.has("resolution"):
        unit = variable.unit or study.given["unit"] or ""
        step = f"{as_given(request.resolution / variable.step)} {unit}".strip()
        sentences.append(f"Values were rounded {ROUNDED[request.rounding]} {step}.")
    if given.zeros_apart:
        sentences.append("Zeros are counted apart, and the families describe the other values.")
    if given.has("entry"):
        sentences.append("A unit is in the data only because it exceeded its entry.")
    if given.has("cutoff"):
        sentences.append("A unit is in the data only because it did not exceed its cutoff.")
    if given.has("clusters"):
        sentences.append("Units in the same cluster may depend on each other.")
    if lost := study.ungrouped:
        verb = "was" if lost == 1 else "were"
        sentences.append(f"{counted(lost, 'row')} with no group {verb} left out.")
    return " ".join(sentences)
