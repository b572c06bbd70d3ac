"""Puts a sample's verdict into words. No wording may suggest that a family is proved."""

import numpy as np

from ..._results.wording import name_of_test
from ..document import Block, Paragraph
from ..judged import JudgedSample
from ..numbers import listed, percent, points
from .causes import about_counts, why_it_cannot_tell
from .departure import about_departure


def about_verdict(sample: JudgedSample) -> list[Block]:
    blocks: list[Block]
    if sample.verdict == "cannot tell":
        blocks = why_it_cannot_tell(sample)
    elif sample.verdict == "none fits":
        blocks = [Paragraph(_none_fits(sample), "lead")]
    else:
        lead = _close(sample) if sample.verdict == "close" else _some_fit(sample)
        lead = (
            f"The usual families do not fit, so others were tried. {lead}"
            if sample.verdicts.is_second_round
            else lead
        )
        blocks = [Paragraph(lead, "lead"), Paragraph(_how_far_off(sample))]
    if sample.model_is_rejected and sample.verdicts.fits.any():
        blocks[1:] = [
            Paragraph("That test is of the pooled residuals, and does not save the model.")
        ]
    return blocks + about_departure(sample) + about_counts(sample)


def _some_fit(sample: JudgedSample) -> str:
    names = [sample.fits[place]["dist"] for place in sample.ranking if sample.verdicts.fits[place]]
    test = name_of_test(sample.part.requests[sample.verdicts.best].tests[0])
    if len(names) > 1:
        return (
            f"Several families fit: {listed(names)}. The {test} does not reject them, and these "
            f"data cannot choose among them, though {names[0]} comes first by AIC."
        )
    return (
        f"One family fits: {names[0]}. The {test} does not reject it, which is no proof that it is "
        "the true one."
    )


def _close(sample: JudgedSample) -> str:
    return (
        f"No family passes its test, but {sample.best['dist']} is close. With this much data, a "
        "test sees even a tiny misfit."
    )


def _none_fits(sample: JudgedSample) -> str:
    best = sample.best
    among = f", among the {len(sample.fits)} that were tried" * bool(
        sample.part.is_second_round.any()
    )
    text = f"No family fits{among}. The nearest by AIC is {best['dist']}"
    if np.isnan(best["gap"]):
        return f"{text}."
    return f"{text}, which is up to {points(best['gap'])} off in {_share(sample)}."


def _how_far_off(sample: JudgedSample) -> str:
    best, census = sample.best, sample.census
    fit, limit = f"the {best['dist']} fit", best["gap_upper"]
    if np.isnan(limit):
        no_limit = "Data of this kind set no limit on how far it is from the truth."
        if np.isnan(best["gap"]):
            return no_limit
        data = "the residuals" if sample.given.regressors else "the data"
        return f"In {_share(sample)}, {fit} is within {points(best['gap'])} of {data}. {no_limit}"

    failed, where = 1 - census.above / census.n, _where_the_data_speak(sample)
    how_far = f"{points(limit)} in {_share(sample)} ({percent(1 - best['alpha'])} confidence)"
    if sample.room_for_error == "small":
        return (
            f"The misfit is small. {where.capitalize()}, {fit} is off by at most {how_far}. "
            "That says little about a far tail."
        )
    could_be = f"{fit} could be off by up to {how_far}"
    if sample.room_for_error == "large":
        return f"These data can tell little. Even {where}, {could_be}."
    if sample.room_for_error == "few failed":
        few = f"Only {percent(failed)} of the units have failed"
        return f"These data can tell little. {few}, and {where} {could_be}."
    return f"{where.capitalize()}, {could_be}."


def _where_the_data_speak(sample: JudgedSample) -> str:
    """Words for where `gap_upper` holds, which is not within an interval or below a limit."""
    if sample.given.has("resolution"):
        return "at the edges of the rounding steps"
    if sample.census.between:
        return "at the inspections" if sample.variable.can_fail else "at the ends of the intervals"
    return "above the lowest limit" if sample.census.below else "within the range of the data"


def _share(sample: JudgedSample) -> str:
    if sample.variable.can_fail:
        return "the share failed by a given age"
    return "the share below a given value" + ", zeros apart" * sample.given.zeros_apart
