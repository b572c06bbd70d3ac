"""What a report says of several samples together."""

import pandas as pd

from ..document import Block, Heading, Paragraph, Table
from ..judged import Judged, JudgedSample
from ..numbers import counted, listed, number
from ..verdicts import VERDICTS
from .families import gap_text, short_pvalue

_WORST_SHOWN = 5


def about_few(judged: Judged, samples: list[JudgedSample]) -> list[Block]:
    return [Heading("Verdicts"), _tally(judged), _by_sample(samples), _chance(judged)]


def about_many(judged: Judged) -> list[Block]:
    worst = judged.worst(_WORST_SHOWN)
    rest = (
        "The report's .summary has a row like these for every sample, and its .estimates has the "
        "quantities. For the details and the plots of one sample, report on it alone."
    )
    counts: list[Block] = [Heading("Verdicts"), _tally(judged), _by_family(judged), _chance(judged)]
    return [*counts, Heading("The worst"), _by_sample(worst), Paragraph(rest, "aside")]


def _tally(judged: Judged) -> Paragraph:
    counts = judged.summary["verdict"].value_counts()
    parts = [
        f'"{name}" in {counted(counts[name], "sample")}' for name in VERDICTS if name in counts
    ]
    return Paragraph(f"The verdict is {listed(parts)}.", "lead")


def _by_sample(samples: list[JudgedSample]) -> Table:
    rows = []
    for sample in samples:
        of_best = ["", "", ""]
        if sample.verdict != "cannot tell":
            pvalue = short_pvalue(sample, sample.verdicts.best)
            of_best = [sample.best["dist"], pvalue, gap_text(sample.best["gap"])]
        rows.append([sample.name, f"{sample.census.n:,.0f}", sample.verdict, *of_best])
    table = Table(["sample", "n", "verdict", "best", "p-value", "gap"], rows, "<><<>>")
    departures = [sample.departure_of_best for sample in samples]
    if not any(departures):
        return table
    rows = [[*row, departure] for row, departure in zip(rows, departures, strict=True)]
    return Table([*table.header, "departure"], rows, f"{table.alignment}<")


def _by_family(judged: Judged) -> Table:
    rows = pd.concat([answered.part.fits for answered in judged.study.answers], ignore_index=True)
    is_tested = rows["status"] == "ok"
    is_rejected = is_tested & rows["reject"].fillna(False)
    counts = pd.DataFrame({"tested": is_tested, "rejected": is_rejected})
    counts = counts.groupby(rows["dist"], sort=False).sum()
    counts["best"] = judged.summary["best"].value_counts().reindex(counts.index, fill_value=0)
    counts = counts.sort_values(["best", "rejected"], ascending=[False, True], kind="stable")
    cells = [[name, *(f"{count:,}" for count in own)] for name, *own in counts.itertuples()]
    return Table(["family", "tested in", "rejected in", "best in"], cells, "<>>>")


def _chance(judged: Judged) -> Paragraph:
    request, tested = judged.study.request, (judged.summary["verdict"] != "cannot tell").sum()
    if not tested:
        return Paragraph("No sample could be judged.")
    if request.adjust:
        return Paragraph(f"Rejections are adjusted for the number of samples, by {request.adjust}.")
    remedy = " To allow for that, pass adjust='fdr_bh'." if request.alpha * tested >= 1 else ""
    return Paragraph(
        f"Chance alone would reject a true family in about {number(request.alpha * tested, 2)} of "
        f"{counted(tested, 'tested sample')}.{remedy}"
    )
