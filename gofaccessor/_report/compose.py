"""Puts a report's parts in order."""

from .._advice.statuses import StatusNote
from .._version import __version__
from .calls import call_text
from .document import Block, Document, Heading, Items, Paragraph
from .judged import Judged, JudgedSample
from .numbers import counted, listed
from .sections.assumptions import about_all_assumptions, about_assumptions
from .sections.families import about_families, how_to_read_families
from .sections.overview import about_few, about_many
from .sections.pictures import plots
from .sections.quantities import about_quantities
from .sections.reading import about_all_units, about_arguments, about_range, about_units
from .sections.verdict import about_verdict
from .study import Study

#: With more samples than this, none gets a section of its own.
_MOST_SECTIONS = 12


def compose(judged: Judged) -> Document:
    study = judged.study
    blocks = _of_one(judged) if len(judged.summary) == 1 else _of_several(judged)
    footer = f"{call_text(study.given)}, by gofaccessor {__version__}"
    return Document(_title(study), blocks, footer)


def _of_one(judged: Judged) -> list[Block]:
    study, sample = judged.study, JudgedSample(judged, 0)
    read = f"{_what_was_read(sample)} {about_arguments(study)}".strip()
    notes = [_without_its_sample(note) for note in judged.notes(sample.status_explained)]
    return [
        *_headed("Data", [Paragraph(read), *about_assumptions(sample)]),
        *_headed("Verdict", about_verdict(sample)),
        *_headed("Families", _families(sample)),
        *_headed("Estimates", about_quantities(sample)),
        *_headed("Notes", [Items(notes)] if notes else []),
        *plots(sample),
    ]


def _of_several(judged: Judged) -> list[Block]:
    study, count = judged.study, len(judged.summary)
    read = f"{about_all_units(study)} {about_arguments(study)}".strip()
    blocks = _headed("Data", [Paragraph(read)])
    if count > _MOST_SECTIONS:
        blocks += about_all_assumptions(study) + about_many(judged)
    elif count:
        samples = [JudgedSample(judged, index) for index in range(count)]
        blocks += about_few(judged, samples)
        for sample in samples:
            blocks += [Heading(sample.name, 1), Paragraph(_what_was_read(sample))]
            blocks += about_assumptions(sample) + about_verdict(sample) + _families(sample)
            blocks += about_quantities(sample) + plots(sample)
    notes = [str(note) for note in judged.notes()]
    return blocks + _headed("Notes", [Items(notes)] if notes else [], level=1)


def _without_its_sample(line: str) -> str:
    if not isinstance(line, StatusNote):
        return line
    (families,) = line.places.values()
    return f"{line.note.cause} ({', '.join(families)}): {line.note.advice}."


def _headed(heading: str, blocks: list[Block], level: int = 2) -> list[Block]:
    return [Heading(heading, level), *blocks] if blocks else []


def _what_was_read(sample: JudgedSample) -> str:
    units = about_units(sample.census, sample.given, sample.variable.can_fail)
    return f"{units} {about_range(sample)}".strip()


def _families(sample: JudgedSample) -> list[Block]:
    table = about_families(sample)
    return [*table, how_to_read_families(sample)] if table and sample.is_first else table


def _title(study: Study) -> str:
    names = list(dict.fromkeys(variable.name for variable in study.variables))
    subject = listed(names) if len(names) <= 3 else counted(len(names), "column")
    if study.layout.labels == [None]:
        subject = "the data"
    if keys := [str(name) for name in study.layout.keys.columns]:
        subject += f", by {listed(keys)}"
    return f"Which distribution fits {subject}?"
