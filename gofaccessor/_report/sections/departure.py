"""Says how the data differ from a rejected fit, and gives the call that follows from that.

No wording may tell anyone to delete data.
"""

from typing import Any

import pandas as pd

from ..defaults import MIXTURES
from ..document import Block, Code, Paragraph
from ..judged import JudgedSample
from ..numbers import counted, percent
from .calls import Verbatim, call_text, written

_TAILS = {
    "skewed right": "are more skewed to the right",
    "skewed left": "are more skewed to the left",
    "long tails": "have longer tails",
    "short tails": "have shorter tails",
}
#: A distribution that was not fitted may miss the centre or the spread, and not only the shape.
_UNFITTED = {
    "skewed right": "reach further to the right",
    "skewed left": "reach further to the left",
    "long tails": "reach further at both ends",
    "short tails": "reach less far at both ends",
}
_FIRST_CHECK = (
    "First check that the data are described as they were observed, and that the rows are "
    "independent and from one population."
)


def about_departure(sample: JudgedSample) -> list[Block]:
    if (place := int(sample.verdicts.departing)) < 0:
        return [Paragraph(_FIRST_CHECK)] if sample.verdict == "none fits" else []
    kind, found = sample.fits[place]["departure"], sample.departure(place)
    if kind in _TAILS:
        return _tails(sample, place, kind)
    if kind == "outliers":
        return _outliers(sample, place, found)
    return _pile(sample, found) if kind == "pile" else _two_modes(sample, found)


def _subject(sample: JudgedSample) -> str:
    if sample.given.regressors:
        return "residuals"
    return "values above 0" if sample.given.zeros_apart else "values"


def _as_code(sample: JudgedSample, x: float) -> Any:
    short = float(f"{x:.7g}")  # A float32 has no more digits than these.
    return pd.Timedelta(seconds=x) if sample.variable.unit else int(x) if x.is_integer() else short


def _pile(sample: JudgedSample, found: Any) -> list[Block]:
    x, census = float(found.value), sample.census
    value = sample.with_unit(sample.as_written(x))
    fact = f"{percent(found.share, 2)} of the {_subject(sample)} are exactly {value}"
    if sample.given.from_text and x in (census.least, census.most) and x != 0:
        side, sign = ("beyond", ">") if x == census.most else ("below", "<")
        advice = f"If the true values lie {side} it, write them as '{sign}{_as_code(sample, x)}'."
        return [Paragraph(f"{fact}, as at the limit of an instrument. {advice}")]
    if x == census.most and not sample.given.has("event", "upper", "rank"):
        advice = (
            ", as at the limit of an instrument or the end of a test. If the true values lie beyond"
        )
        change = {"event": Verbatim(f"values < {written(_as_code(sample, x))}")}
    elif x == census.least != 0 and not sample.given.has("below", "upper", "rank"):
        advice = ", as at a detection limit. If the true values lie below"
        change = {"below": Verbatim(f"values <= {written(_as_code(sample, x))}")}
    else:
        advice = (
            ", which no smooth family allows. Find out whether it is a default, a code for a "
            "missing reading, or a value of its own. "
            "Meanwhile the data's own estimates need no family."
        )
        return [Paragraph(fact + advice)]
    call = call_text(sample.study.given, **change)
    return [Paragraph(f"{fact}{advice} it, say so, with this column as values:"), Code(call)]


def _outliers(sample: JudgedSample, place: int, found: Any) -> list[Block]:
    ends = {"above": found.high, "below": found.low}
    ends = {side: end for side, end in ends.items() if end.units > 0}
    facts = []
    for side, (units, least, greatest) in ends.items():
        last = sample.with_unit(sample.as_written(greatest))
        span = f"from {sample.as_written(least)} to {last}" if least < greatest else f"of {last}"
        noun = counted(units, "residual" if sample.given.regressors else "value")
        facts.append(f"{noun} {span} {'lies' if units == 1 else 'lie'} far {side}")
    name = sample.fits[place]["dist"]
    text = (
        f"{' and '.join(facts)} the rest, which {'an' if name[0] in 'aeiou' else 'a'} {name} fits. "
        "Find out what happened there. Every figure here includes them."
    )
    if not sample.given.is_random_sample:
        return [Paragraph(text)]
    if "above" in ends:  # A share above a value leaves that value out, so ask just short of it.
        call = call_text(sample.study.given, sf=_as_code(sample, _just_below(found.high.least)))
    else:
        call = call_text(sample.study.given, cdf=_as_code(sample, found.low.greatest))
    return [Paragraph(f"{text} This gives how often to expect such values:"), Code(call)]


def _just_below(x: float) -> float:
    return float(f"{x - 0.01 * abs(x):.3g}")


def _two_modes(sample: JudgedSample, found: Any) -> list[Block]:
    dip = sample.with_unit(sample.value(float(found.value), 2))
    text = (
        f"The {_subject(sample)} have two modes, with {percent(found.share, 2)} of them below a "
        f"dip near {dip}. If something that you know of, such as a machine or a lot, tells the two "
        "apart, group by it."
    )
    if not sample.can_try_mixtures:
        return [Paragraph(text)]
    families = list(MIXTURES[: 1 + (sample.census.least > 0)])
    call = call_text(sample.study.given, dists=families, test=None, fixed=None, options=None)
    return [Paragraph(f"{text} Otherwise try a mixture:"), Code(call)]


def _tails(sample: JudgedSample, place: int, kind: str) -> list[Block]:
    name = sample.fits[place]["dist"]
    text = f"The {_subject(sample)} {_TAILS[kind]} than the {name} fit"
    if not sample.part.requests[place].family.estimated:
        text = f"The {_subject(sample)} {_UNFITTED[kind]} than those of {name}"
    if usual_range := sample.telling_range(place):
        ranges = [
            [sample.as_written(x) for x in sample.values.distinct[[0, -1]]],
            [*map(sample.value, usual_range)],
        ]
        own, usual = (f"{low} to {sample.with_unit(high)}" for low, high in ranges)
        text += f". They run from {own}, where as many from the fit would run from about {usual}"
    if sample.verdicts.fits.any():
        return [Paragraph(f"{text}.")]
    if sample.is_named and not sample.part.requests[0].distribution.discrete:
        call = call_text(sample.study.given, dists=None, fixed=None, options=None)
        return [Paragraph(f"{text}. To try the usual families, and others if need be:"), Code(call)]
    return [Paragraph(f"{text}. {_FIRST_CHECK}")]
