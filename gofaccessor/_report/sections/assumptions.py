"""Says what the report settled for itself, and which argument changes it."""

from collections import Counter

from ..document import Block, Code, Paragraph
from ..judged import JudgedSample, assumed
from ..numbers import counted, listed, percent
from ..study import Study
from .calls import Verbatim, call_text
from .reading import ROUNDED

_MEANINGS = {"up": "between 2 and 3", "down": "between 3 and 4"}


def about_assumptions(sample: JudgedSample) -> list[Block]:
    blocks: list[Block] = [Paragraph(_zeros(sample))] if "zeros" in sample.assumed else []
    if "resolution" in sample.assumed:
        blocks.append(Paragraph(_rounding(sample)))
    if sample.part.defaults and (threshold := sample.part.requests[0].threshold) is not None:
        blocks.append(Paragraph(_peaks(sample.with_unit(sample.value(threshold)))))
    return blocks


def about_piles(sample: JudgedSample) -> list[Block]:
    if not sample.piles:
        return []
    piles = listed([sample.with_unit(sample.as_written(x)) for x in sample.piles])
    call = call_text(sample.study.given, below=Verbatim("<true for a non-detect>"))
    advice = f"The ties are piled at {piles}. If that marks non-detects, say so:"
    return [Paragraph(advice, "caution"), Code(call)]


def _zeros(sample: JudgedSample) -> str:
    zeros = sample.census.zeros
    verb, them = ("is", "it") if zeros == 1 else ("are", "them")
    return (
        f"{counted(zeros, 'value')} ({percent(zeros / sample.census.n, 2)}) {verb} 0, and no "
        f"family fits with {them}. So zeros are counted apart (zeros='apart'), and the "
        "families describe the other values. If 0 stands for a non-detect, put the detection limit "
        "in its place and mark the row with below=."
    )


def _peaks(threshold: str) -> str:
    return (
        f"The values are taken as peaks over a threshold of {threshold}, just under the least of "
        "them. To give the threshold, name a family: report('genpareto', fixed={'loc': ...})."
    )


def _rounding(sample: JudgedSample) -> str:
    rounding, (kind, step) = sample.part.requests[0].rounding, sample.values.auto
    how = "rounded in uneven steps, each of which reaches halfway to the next value"
    if kind == "step":
        how = f"rounded {ROUNDED[rounding]} {sample.with_unit(sample.as_written(step))}"
    elif rounding != "nearest":
        how = f"rounded {rounding} in uneven steps"
    text = f"So many values are tied that they are taken as {how}"
    if rounding == "nearest":
        other = "they were rounded up or down, pass that with rounding='up' or 'down'"
        if sample.variable.can_fail:
            other = "a failure recorded at 3 happened between 2 and 3, pass that with rounding='up'"
        return f"{text} (resolution='auto'). If {other}."
    return (
        f"{text} (resolution='auto', rounding={rounding!r}). The survivors lie on the same steps, "
        f"so a failure recorded at 3 is taken to have happened {_MEANINGS[rounding]}. If it "
        "happened at about 3, pass rounding='nearest'."
    )


def about_all_assumptions(study: Study) -> list[Block]:
    """What was settled for how many samples, in a report on several."""
    counts: Counter[str] = Counter()
    for part in (answered.part for answered in study.answers):
        names, rounding = assumed(study, part), part.requests[0].rounding
        if "zeros" in names:
            counts["zeros are counted apart (zeros='apart')"] += len(part)
        if "resolution" in names:
            way = "to the nearest" if rounding == "nearest" else rounding
            arguments = f"resolution='auto', rounding={rounding!r}"
            counts[f"tied values are taken as rounded {way} ({arguments})"] += len(part)
        if part.defaults and part.requests[0].threshold is not None:
            counts["the values are taken as peaks over a threshold just under the least"] += len(
                part
            )
        if part.is_second_round.any():
            counts["the usual families do not fit, so others were tried"] += len(part)
    sentences = [f"In {counted(count, 'sample')}, {text}." for text, count in counts.items()]
    return [Paragraph(" ".join(sentences))] if sentences else []
