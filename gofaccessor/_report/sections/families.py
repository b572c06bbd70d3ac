"""The table of the families, best first."""

import numpy as np

from ..._results.wording import estimates_in_unit, name_of_test, pvalue_text
from ..document import Block, Paragraph, Table
from ..judged import JudgedSample
from ..numbers import NO_BREAK, listed, number
from ..sample import Row

_STATUSES = {
    "too_few": "too few data",
    "constant": "no spread",
    "out_of_support": "impossible",
    "not_finite": "not tested",
    "no_fit": "no fit found",
    "ties": "too many ties",
    "unreliable": "unreliable",
}


def about_families(sample: JudgedSample) -> list[Block]:
    aic = np.array([row["aic"] for row in sample.fits])
    if np.isnan(aic).all():
        return []
    rows = []
    for place in sample.shown:
        row = sample.fits[place]
        numbers = [short_pvalue(sample, place), _aic_text(aic[place] - np.nanmin(aic))]
        numbers.append(gap_text(row["gap"]))
        rows.append([row["dist"], _result(sample, place), *numbers, _estimates(sample, place)])
    table = Table(["family", "result", "p-value", "ΔAIC", "gap", "estimates"], rows, "<<>>><")
    others = [sample.fits[place]["dist"] for place in sample.ranking if place not in sample.shown]
    return [table, Paragraph(f"Also tried: {listed(others)}.", "aside")] if others else [table]


def how_to_read_families(sample: JudgedSample) -> Paragraph:
    request = sample.part.requests[0]
    adjusted = f" once it is adjusted by {request.adjust}" if request.adjust else ""
    first, last = (name_of_test(sample.part.requests[place].tests[0]) for place in (0, -1))
    tests = first if first == last else f"{first}, or for the further families the {last},"
    text = (
        f"The {tests} rejects a family if its p-value is at most "
        f"{request.alpha:g}{adjusted}. ΔAIC is how far a family is behind the best, and under 4 "
        "means little. The gap is the largest distance between its CDF and the data's own."
    )
    if sample.given.regressors:
        text += " The estimates are for regressors at their mean."
    return Paragraph(text, "aside")


def short_pvalue(sample: JudgedSample, place: int) -> str:
    row = sample.fits[place]
    if np.isnan(row["pvalue"]):
        return ""
    text = pvalue_text(sample.part.requests[place], row["pvalue"], row["method"], row["n_sim"])
    return text.removeprefix("p ").removeprefix("= ").replace(" ", "")


def gap_text(gap: float) -> str:
    if np.isnan(gap):
        return ""
    return f"{100 * gap:.1f}%" if gap >= 0.01 else f"{number(round(100 * gap, 5), 2)}%"


def _aic_text(behind: float) -> str:
    if np.isnan(behind):
        return ""
    return f"{behind:.1f}" if behind < 100 else number(behind)


def _result(sample: JudgedSample, place: int) -> str:
    row: Row = sample.fits[place]
    if row["status"] != "ok":
        return _STATUSES[row["status"]]
    if not sample.verdicts.passes[place]:
        return "rejected"
    if sample.verdict == "cannot tell":
        return "not rejected"
    return "fits" if sample.verdicts.fits[place] else "worse by AIC"


def _estimates(sample: JudgedSample, place: int) -> str:
    distribution, step = sample.part.requests[place].distribution, sample.variable.step
    with np.errstate(all="ignore"):
        estimates, remark = estimates_in_unit(distribution, sample.fits[place], step)
    # The table has a column for every family's parameters, so this puts its own in their order.
    names = [*(name for name in distribution.parameters if name in estimates), *estimates]

    def written(name: str) -> str:
        is_location = name == "loc" or (
            name in distribution.locations and distribution.bottom == -np.inf
        )
        return sample.value(estimates[name] * step) if is_location else number(estimates[name])

    return ", ".join(f"{name}{NO_BREAK}{written(name)}" for name in dict.fromkeys(names)) + remark
