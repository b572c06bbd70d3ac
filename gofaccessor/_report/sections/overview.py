"""Sums up the verdicts of several samples, and counts those that deviate."""

import pandas as pd

from ..._runtime import first_few
from ..defaults import ADJUSTMENT
from ..document import Block, Paragraph, Table
from ..judged import JudgedSample
from ..numbers import counted, listed, number
from ..triage import Triage
from ..verdicts import VERDICTS
from .families import gap_text, short_pvalue


def about_verdicts(triage: Triage) -> list[Block]:
    counts, samples = triage.summary["verdict"].value_counts(), len(triage.summary)
    parts = [f'"{name}" in {counts[name]:,}' for name in VERDICTS if name in counts]
    tally = f"Of {counted(samples, 'sample')}, the verdict is {listed(parts)}."
    if len(counts) == 1:
        tally = f'The verdict is "{counts.index[0]}" in every sample.'
    if not triage.is_rejected.any():
        return [Paragraph(tally, "lead")]
    blocks: list[Block] = [
        Paragraph(_deviating(triage), "lead"),
        Paragraph(tally + _chance(triage)),
    ]
    if triage.deviates.sum() > 1:
        rows = [[name or "not known", f"{n:,}"] for name, n in triage.departures.items()]
        blocks.insert(1, Table(["departure", "samples"], rows, "<>"))
    return blocks


def _deviating(triage: Triage) -> str:
    request, count = triage.study.request, int(triage.deviates.sum())
    tried = {row for each in triage.study.answers for row in each.part.fits["dist"].unique()}
    families = "the usual families" if triage.study.given["dists"] is None else "every family tried"
    families = f"the {tried.pop()} fit" if len(tried) == 1 else families
    subject = f"{counted(count, 'sample')} {'deviates' if count == 1 else 'deviate'}"
    allowing = f"once the {counted(_tested(triage), 'test')} are allowed for"
    if _tested(triage) == 1:
        return f"{subject} from {families}."
    method = request.adjust or ADJUSTMENT
    return (
        f"{subject if count else 'No sample deviates'} from {families}, {allowing} (by {method})."
    )


def _tested(triage: Triage) -> int:
    return int((triage.summary["verdict"] != "cannot tell").sum())


def _chance(triage: Triage) -> str:
    if (triage.deviates == triage.is_rejected).all():
        return ""
    return (
        " Those verdicts take each sample alone, and chance would reject a true family in about "
        f"{number(triage.study.request.alpha * _tested(triage), 2)} of them. To have them allow "
        f"for that too, pass adjust={ADJUSTMENT!r}."
    )


def about_rejected_models(triage: Triage) -> list[Block]:
    if not (samples := triage.rejected_models):
        return []
    where = first_few(map(triage.study.layout.describe, samples), len(samples))
    text = (
        f"The common shape or the trend is rejected in {where}. There only fits to each level "
        "alone are quoted. Report on such a sample alone for the details."
    )
    return [Paragraph(text, "caution")]


def by_sample(samples: list[JudgedSample]) -> Table:
    rows = []
    for sample in samples:
        of_best = ["", "", ""]
        if sample.verdict != "cannot tell":
            pvalue = short_pvalue(sample, sample.verdicts.best)
            of_best = [sample.best["dist"], pvalue, gap_text(sample.best["gap"])]
        rows.append([sample.name, f"{sample.census.n:,.0f}", sample.verdict, *of_best])
    table = Table(["sample", "n", "verdict", "best", "p-value", "gap"], rows, "<><<>>")
    places = [(sample, sample.verdicts.departing) for sample in samples]
    departures = [sample.fits[place]["departure"] if place >= 0 else "" for sample, place in places]
    if not any(departures):
        return table
    rows = [[*row, departure] for row, departure in zip(rows, departures, strict=True)]
    return Table([*table.header, "departure"], rows, f"{table.alignment}<")


def by_family(triage: Triage) -> list[Block]:
    """How each family fared, if there is more than one. A second round's count only if best."""
    parts = [answered.part for answered in triage.study.answers]
    rows = pd.concat([part.fits[["dist", "status", "reject"]] for part in parts], ignore_index=True)
    is_tested = rows["status"] == "ok"
    counts = pd.DataFrame(
        {"tested": is_tested, "rejected": is_tested & rows["reject"].fillna(False)}
    )
    counts = counts.groupby(rows["dist"], sort=False).sum()
    counts["best"] = triage.summary["best"].value_counts().reindex(counts.index, fill_value=0)
    first = [r.label for part in parts for r in part.requests[part.first_round]]
    counts = counts[counts.index.isin(first) | (counts["best"] > 0)]
    counts = counts.sort_values(["best", "rejected"], ascending=[False, True], kind="stable")
    cells = [[name, *(f"{count:,}" for count in own)] for name, *own in counts.itertuples()]
    header = ["family", "tested in", "rejected in", "best in"]
    return [Table(header, cells, "<>>>")] if len(cells) > 1 else []
