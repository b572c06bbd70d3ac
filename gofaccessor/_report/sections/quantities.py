"""The table of the quantities, from the families and from the data alone."""

from typing import NamedTuple

import numpy as np

from ..._engine.estimate.combined import plausible
from ..._families.no_family import COMBINED, EMPIRICAL
from ..._pipeline.arguments import DEFAULTS
from ..._quantities import Quantity, Range, Words
from ..document import Block, Paragraph, Table
from ..numbers import NO_BREAK, as_given, listed, number, percent
from ..sample import Row, Sample
from .cells import cell, is_under_a_limit, says_something

_TITLES = {COMBINED: "families (combined)", EMPIRICAL: "data alone (empirical)"}
_DOUBTS = {
    "close": ", and leave out the misfit",
    "none fits": ", and leave out the misfit",
    "cannot tell": ", with no test to support them",
}


class _Line(NamedTuple):
    label: str
    quantity: Quantity
    #: The row of `estimate` for each source, by its name. Any may be missing.
    rows: dict[str, Row]


def about_quantities(sample: Sample) -> list[Block]:
    lines = _lines(sample)
    sources = [
        name
        for name in _sources(sample)
        if any(says_something(line.rows.get(name)) for line in lines)
    ]
    if not sources:
        return []
    excluded = [line.label for line in lines if COMBINED in sources and _is_excluded(sample, line)]
    if excluded or sample.verdict in ("none fits", "cannot tell"):
        sources.sort(key=lambda name: name != EMPIRICAL)

    blocks: list[Block] = []
    if excluded:
        which = listed([f'"{label}"' for label in excluded])
        warning = f"The data's own limits exclude the families' estimate of {which}."
        blocks.append(Paragraph(f"{warning} Quote the data's own there.", "lead"))
    rows, beyond = [], [_is_beyond(sample, line) for line in lines]
    for line, is_beyond in zip(lines, beyond, strict=True):
        label = f"{line.label}{NO_BREAK}*" if is_beyond else line.label
        rows.append([label, *(cell(sample, line.quantity, line.rows.get(n)) for n in sources)])
    unit = f"in {sample.variable.unit}" if sample.variable.unit else ""
    if versus := sample.study.given.get("versus"):
        unit = f"as a ratio to {_regressors(versus)}"
    header = [unit, *(_TITLES.get(name, name) for name in sources)]
    blocks.append(Table(header, rows, "<" * len(header)))
    return [*blocks, Paragraph(_how_to_read(sample, lines, sources, any(beyond)), "aside")]


def _lines(sample: Sample) -> list[_Line]:
    if not (asked := sample.part.asked) or not asked.estimation:
        return []
    by_source: dict[tuple[str, str], list[Row]] = {}
    for row in sample.estimates:
        by_source.setdefault((row["quantity"], row["dist"]), []).append(row)
    lines, estimation = [], asked.estimation
    words = Words(sample.variable.can_fail, sample.variable.unit, as_given, sample.as_written)
    for index, quantity in enumerate(asked.quantities):
        place = index // len(estimation.quantities)
        rows = {
            dist: own[place] for (name, dist), own in by_source.items() if name == quantity.name
        }
        label = quantity.label(words)
        if at := {name[3:]: values[place] for name, values in estimation.places.columns.items()}:
            label = f"{_regressors(at)}: {label}"
        lines.append(_Line(label, quantity, rows))
    return lines


def _regressors(values: dict[str, object]) -> str:
    written = {name: number(v, 4) if isinstance(v, float) else v for name, v in values.items()}
    return ", ".join(f"{name}={value}" for name, value in written.items())


def _sources(sample: Sample) -> list[str]:
    if sample.is_one_sided:
        # With no failure a family's limit rests on that family alone, so the user must name it.
        is_named = sample.study.given["dists"] is not None
        return [row["dist"] for row in sample.fits] if is_named else []
    if sample.verdicts.zeros_exclude or not _combined_families(sample):
        return [EMPIRICAL]
    return [COMBINED, EMPIRICAL]


def _own(sample: Sample, line: _Line) -> Row | None:
    """The data's own row, if it is of the same quantity as the families' is."""
    return None if sample.given.has("entry", "cutoff") else line.rows.get(EMPIRICAL)


def _is_excluded(sample: Sample, line: _Line) -> bool:
    """Whether the data's own limits exclude the families' estimate."""
    if not (own := _own(sample, line)) or own["status"] != "ok":
        return False
    estimate = line.rows[COMBINED]["estimate"]
    if own["lower"] == own["upper"] and not sample.part.requests[0].distribution.discrete:
        return False  # Limits of no width are those of a rounded value, and exclude every other.
    return bool(estimate < own["lower"] or estimate > own["upper"])


def _is_beyond(sample: Sample, line: _Line) -> bool:
    """Whether the quantity depends on what happens outside the range that the data cover."""
    census = sample.census
    if sample.is_one_sided or _is_beyond_the_regressors(sample, line):
        return True
    estimate = line.rows[COMBINED]["estimate"] if COMBINED in line.rows else census.least
    if own := _own(sample, line):  # The data's own estimate exists only within their range.
        estimate = (
            np.nan if np.isnan(own["estimate"]) or is_under_a_limit(sample, own) else census.least
        )
    return line.quantity.is_beyond(Range(census.least, census.most, bool(census.above)), estimate)


def _is_beyond_the_regressors(sample: Sample, line: _Line) -> bool:
    row = line.rows.get(COMBINED, {})
    for key, name in sample.part.call.regressors.items():
        if key.startswith("covariates") and (value := row.get(f"at_{name.label}")) is not None:
            values = sample.data[0].companions[key]
            if not (np.any(values <= value) and np.any(values >= value)):
                return True
    return False


def _how_to_read(sample: Sample, lines: list[_Line], sources: list[str], has_marks: bool) -> str:
    sentences = []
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
    if EMPIRICAL in sources and sample.given.has("entry", "cutoff"):
        sentences.append("The data alone describe only the range that they could be seen in.")
    if has_marks:
        sentences.append("A * marks what lies beyond the data.")
    return " ".join(sentences)


def _about_combined(sample: Sample) -> str:
    names = _combined_families(sample)
    whose = f"are those of {names[0]}"
    if len(names) > 1:
        whose = f"span those of the families with the best AICs ({', '.join(names)})"
    return f"The combined limits {whose}{_DOUBTS.get(sample.verdict, '')}."


def _combined_families(sample: Sample) -> list[str]:
    estimated = {row["dist"] for row in sample.estimates}
    rows = [sample.fits[place] for place in sample.ranking]
    rows = [row for row in rows if row["dist"] in estimated]
    aic = np.array([row["aic"] for row in rows])
    by_spacings = np.array([row["fitted_by"] == "spacings" for row in rows], bool)
    is_used = plausible(aic - np.fmin.reduce(aic, initial=np.inf), by_spacings)
    return [row["dist"] for row, used in zip(rows, is_used, strict=True) if used]
