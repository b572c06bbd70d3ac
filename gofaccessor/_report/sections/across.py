"""Gives the quantities of several samples in one table, and says once how far to trust them."""

import math

from ..._families.no_family import COMBINED, EMPIRICAL
from ..._runtime import first_few
from ..document import Block, Items, Paragraph, Table
from ..judged import JudgedSample, Line
from ..numbers import NO_BREAK, percent, settings
from .cells import cell, label
from .quantities import MOST_SENTENCES, cautions, how_to_read, sentence

_MOST_COLUMNS = 3


def the_ratios(samples: list[JudgedSample]) -> list[Block]:
    """Each group's quantities over those of the group in `versus`."""
    ratios = [(sample, line) for sample in samples for line in sample.ratios if sample.quoted(line)]
    if len(ratios) <= MOST_SENTENCES:
        return [Paragraph(sentence(sample, line, sample.name), "lead") for sample, line in ratios]
    corner = f"as a ratio to {settings(samples[0].study.given['versus'])}"
    return [_table([(sample, sample.ratios) for sample in samples if sample.ratios], corner)]


def the_quantities(samples: list[JudgedSample]) -> list[Block]:
    """Each sample's own quantities, or nothing if none has any."""
    if not any(sample.quoted(line) for sample in samples for line in sample.lines):
        return []
    units = {sample.unit for sample in samples}
    has_values = any(line.quantity.is_a_value for line in samples[0].lines)
    corner = f"in {units.pop()}" if has_values and len(units) == 1 and all(units) else ""
    table = _table([(sample, sample.lines) for sample in samples], corner)
    blocks: list[Block] = [_with_averages(table, samples)]
    first = next(sample for sample in samples if sample.lines)
    aside = [
        f"Each figure is an estimate, with its {percent(first.confidence)} limits in brackets."
    ]
    if any(line.lead == COMBINED for sample in samples for line in sample.lines):
        aside += [
            "It is that of the sample's best family, and the limits span the likely families."
        ]
    marks = "".join(_marks(sample, line) for sample in samples for line in sample.lines)
    aside += ["A + marks one from the data alone."] * ("+" in marks)
    aside += ["A * marks one that lies beyond the data."] * ("*" in marks)
    aside += [text for text in how_to_read(first) if not text.startswith("Limits are two-sided")]
    return [*blocks, Paragraph(" ".join(aside), "aside")]


def _table(samples: list[tuple[JudgedSample, list[Line]]], corner: str) -> Table:
    """A row for each sample, or for each of its quantities if they would not fit side by side."""
    has_own_units = len({sample.unit for sample, _ in samples}) > 1
    rows, labels = [], []
    for sample, lines in samples:
        name = sample.name + (f" ({sample.unit})" if has_own_units and sample.unit else "")
        cells = [
            cell(sample, each.quantity, sample.quoted(each)) + _marks(sample, each)
            for each in lines
        ]
        rows.append([name, *(text or "not known" for text in cells)])
        labels.append([label(sample, line) for line in lines])
    if len(labels[0]) <= _MOST_COLUMNS and all(own == labels[0] for own in labels):
        return Table([corner, *labels[0]], rows, "<" * len(rows[0]))
    long = [
        [name, *pair]
        for (name, *cells), own in zip(rows, labels, strict=True)
        for pair in zip(own, cells, strict=True)
    ]
    return Table([corner, "quantity", "estimate"], long, "<<<")


def _with_averages(table: Table, samples: list[JudgedSample]) -> Table:
    """The table with the data's own mean beside any that was asked for, as a check on it."""

    def average(sample: JudgedSample, line: Line) -> str:
        own = line.rows.get(EMPIRICAL) if line.quantity.is_an_average else None
        return sample.value(own["estimate"]) if own and math.isfinite(own["estimate"]) else ""

    cells = [[average(sample, line) for line in sample.lines] for sample in samples]
    is_long = len(table.rows) > len(samples)
    column = [text for own in cells for text in (own if is_long else ["".join(own)])]
    if not any(column):
        return table
    rows = [[*row, text] for row, text in zip(table.rows, column, strict=True)]
    return Table([*table.header, "data's own mean"], rows, f"{table.alignment}>")


def _marks(sample: JudgedSample, line: Line) -> str:
    if not sample.quoted(line):
        return ""
    return f"{NO_BREAK}+" if line.lead == EMPIRICAL else f"{NO_BREAK}*" * sample.is_beyond(line)


def about_trust(samples: list[JudgedSample]) -> list[Block]:
    """The cautions on these samples' figures, each behind the names of those that it holds for."""
    names: dict[str, list[str]] = {}
    for sample in samples:
        if found := cautions(sample):
            names.setdefault(" ".join(found), []).append(sample.name)
    items = [f"{first_few(own, len(own), most=6)}: {text}" for text, own in names.items()]
    return [Items(items)] if items else []
