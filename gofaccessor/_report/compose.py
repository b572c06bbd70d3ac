"""Puts a report's parts in order: what may spoil a number, the answer, and then its grounds."""

from collections.abc import Sequence
from itertools import pairwise

from .._advice.statuses import StatusNote
from .._version import __version__
from .document import Block, Code, Document, Heading, Items, Paragraph, Plot
from .judged import JudgedSample
from .numbers import counted, listed
from .sections.across import about_trust, the_quantities, the_ratios
from .sections.assumptions import about_all_assumptions, about_assumptions, about_piles
from .sections.calls import call_text
from .sections.causes import about_counts
from .sections.families import about_families, how_to_read_families
from .sections.model import about_levels, about_model, about_rejected_model
from .sections.overview import about_rejected_models, about_verdicts, by_family, by_sample
from .sections.pictures import plot_of_quantity, plots, plots_across
from .sections.quantities import about_quantities, the_answer
from .sections.reading import (
    about_all_units,
    about_arguments,
    about_blanks,
    about_range,
    about_units,
)
from .sections.verdict import about_verdict
from .study import FEW, Study
from .triage import Triage

_TRUST = "How far to trust it"
_WORST_SHOWN = 5
#: The table across samples has them all up to this many, and otherwise those at either end.
_MOST_ROWS, _AT_EACH_END = 30, 5


def compose(triage: Triage) -> Document:
    study = triage.study
    blocks = _cautions(about_blanks(study) + study.cautions)
    blocks += _of_one(triage) if len(triage.summary) == 1 else _of_several(triage)
    footer = f"{call_text(study.given)}, by gofaccessor {__version__}"
    return Document(study.given["title"] or _title(study), blocks, footer)


def _of_one(triage: Triage) -> list[Block]:
    study, sample = triage.study, JudgedSample(triage.study, 0)
    first = about_piles(sample) + about_rejected_model(sample)
    on_estimates, grounds = _cautions(study.cautions_on_estimates), about_model(sample)
    answer = the_answer(sample) if study.is_asked else []
    estimates = about_quantities(sample, is_answered=bool(answer)) + about_levels(sample)
    notes = _items([_without_its_sample(note) for note in triage.notes(sample.status_explained)])
    data = [Paragraph(f"{_what_was_read(sample)} {about_arguments(study)}".strip())]
    if not answer:
        return [
            *first,
            *_headed("Verdict", about_verdict(sample) + grounds + about_assumptions(sample)),
            *plot_of_quantity(sample),
            *plots(sample),
            *_headed("Estimates", on_estimates + estimates if estimates else []),
            *_headed("Families", _families(sample)),
            *_headed("Data", data),
            *_headed("Notes", notes),
        ]
    if any(row["status"] != "ok" for row in filter(None, map(sample.quoted, sample.lines))):
        grounds, notes = notes + grounds, []
    return [
        *first,
        *on_estimates,
        *answer,
        *_headed(_TRUST, grounds + about_assumptions(sample) + estimates),
        *plot_of_quantity(sample),
        *_headed("Families", about_verdict(sample) + _families(sample) + plots(sample)),
        *_headed("Data", data),
        *_headed("Notes", notes),
    ]


def _of_several(triage: Triage) -> list[Block]:
    study, count = triage.study, len(triage.summary)
    data = _headed(
        "Data", [Paragraph(f"{about_all_units(study)} {about_arguments(study)}".strip())]
    )
    if not count:
        return data
    samples = [JudgedSample(study, index) for index in range(count)] if count <= _MOST_ROWS else []
    verdicts = _headed("Verdicts", about_verdicts(triage) + _verdict_table(triage, samples))
    assumed = [] if _has_few_columns(study) else about_all_assumptions(study)
    blocks = verdicts + assumed
    if study.shows_estimates:
        answer, trust = _across(triage, samples)
        blocks = blocks + _headed("Estimates", answer + trust)
        if answer and (study.is_asked or study.references is not None):
            blocks = answer + _headed(_TRUST, trust + assumed) + verdicts
        blocks = about_rejected_models(triage) + blocks
    notes = _items([str(note) for note in triage.notes()])
    return blocks + _one_by_one(triage, samples) + data + _headed("Notes", notes)


def _across(triage: Triage, samples: list[JudgedSample]) -> tuple[list[Block], list[Block]]:
    """The numbers across the samples, and what there is to say of how far to trust them."""
    study, shown = triage.study, samples or triage.at_either_end(_AT_EACH_END)
    if not (own := the_quantities(shown)):
        return [], []
    first, trust = _cautions(study.cautions_on_estimates), about_trust(shown)
    if not samples:
        text = (
            f"Of {counted(len(triage.summary), 'sample')}, these have the lowest and the highest "
            "figures. The report's .estimates has them all."
        )
        first.append(Paragraph(text))
    is_ratio = study.references is not None
    with_lines = [sample for sample in shown if (sample.ratios if is_ratio else sample.lines)]
    # Columns that are shown one by one, or in units of their own, may have nothing in common.
    is_alike = not _has_few_columns(study) and len({each.unit for each in study.variables}) == 1
    plot = plots_across(with_lines[0]) if with_lines and is_alike else []
    if not is_ratio:
        return first + own + plot, trust
    how = Paragraph("Each group is fitted alone, with a shape of its own. These are its figures.")
    return first + the_ratios(shown) + plot, [how, *own, *trust]


def _verdict_table(triage: Triage, samples: list[JudgedSample]) -> list[Block]:
    if not samples:
        return by_family(triage)
    is_few = len(samples) <= FEW and not _has_few_columns(triage.study)
    others = [sample for sample in samples if is_few and not triage.needs_a_look(sample)]
    return [by_sample(samples), *_said_once([p for sample in others for p in plots(sample)[:1]])]


def _has_few_columns(study: Study) -> bool:
    return study.layout.keys.columns.empty and len(study.variables) <= FEW


def _one_by_one(triage: Triage, samples: list[JudgedSample]) -> list[Block]:
    """A section for each of a few unlike columns, and otherwise for each of the worst samples."""
    study, blocks = triage.study, list[Block]()
    if _has_few_columns(study):
        for sample in samples:
            blocks += [Heading(sample.name, 2), Paragraph(_what_was_read(sample))]
            blocks += about_assumptions(sample) + _in_detail(sample) + _families(sample)
            blocks += plot_of_quantity(sample) + plots(sample)
        return _headed("Each column", _said_once(blocks))
    worst = triage.worst(FEW if len(samples) <= FEW and samples else _WORST_SHOWN)
    for sample in filter(triage.needs_a_look, worst):
        blocks += [Heading(sample.name, 2), *_in_detail(sample), *plots(sample)]
    if any(isinstance(block, Code) for block in blocks):
        blocks.append(Paragraph("Make each of these calls on that sample alone.", "aside"))
    if not samples:
        text = "The report's .summary has a row like these for every sample."
        blocks = [by_sample(worst), Paragraph(text, "aside"), *blocks]
    return _headed("The worst", _said_once(blocks)) + ([] if blocks else about_counts(worst[0]))


def _in_detail(sample: JudgedSample) -> list[Block]:
    verdict = [
        block._replace(style="plain") if isinstance(block, Paragraph) else block
        for block in about_verdict(sample)
    ]
    return about_piles(sample) + about_rejected_model(sample) + verdict + about_model(sample)


def _said_once(blocks: Sequence[Block]) -> list[Block]:
    """The blocks without any caption, aside or advised call that came earlier."""
    kept: list[Block] = []
    for block in blocks:
        match block:
            case Plot() if any(isinstance(b, Plot) and b.caption == block.caption for b in kept):
                kept.append(block._replace(caption=""))
            case Paragraph(_, "aside") if block in kept:
                pass
            case Code() if (kept[-1], block) in pairwise(kept):
                kept.pop()  # This is the paragraph that introduces it.
            case _:
                kept.append(block)
    return kept


def _without_its_sample(line: str) -> str:
    if not isinstance(line, StatusNote):
        return line
    (families,) = line.places.values()
    return f"{line.note.cause} ({', '.join(families)}): {line.note.advice}."


def _headed(heading: str, blocks: Sequence[Block]) -> list[Block]:
    return [Heading(heading), *blocks] if blocks else []


def _cautions(texts: list[str]) -> list[Block]:
    return [Paragraph(text, "caution") for text in dict.fromkeys(texts)]


def _items(texts: list[str]) -> list[Block]:
    return [Items(texts)] if texts else []


def _what_was_read(sample: JudgedSample) -> str:
    units = about_units(sample.census, sample.given, sample.variable.can_fail)
    return f"{units} {about_range(sample)}".strip()


def _families(sample: JudgedSample) -> list[Block]:
    table = about_families(sample)
    return [*table, how_to_read_families(sample)] if table else table


def _title(study: Study) -> str:
    names = list(dict.fromkeys(variable.name for variable in study.variables))
    subject = listed(names) if len(names) <= 3 else counted(len(names), "column")
    if study.layout.labels == [None]:
        subject = "the data"
    if keys := [str(name) for name in study.layout.keys.columns]:
        subject += f", by {listed(keys)}"
    return f"Estimates from {subject}" if study.is_asked else f"Which distribution fits {subject}?"
