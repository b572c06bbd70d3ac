"""Says why a sample has no verdict, and gives the call that mends it."""

import pandas as pd

from ..document import Block, Code, Paragraph
from ..judged import JudgedSample
from ..numbers import counted, percent
from .calls import call_text

_CANNOT = "These data cannot tell which family fits"
_OTHER_CAUSES = {
    "constant": "all the values are equal",
    "not_finite": "some values are infinite",
    "out_of_support": "some values are impossible under the families tried",
    "no_fit": "no family could be fitted",
    "unreliable": "the test is known to mislead on such data",
    "ties": "so many values are tied that the test would reject too often",
}


def why_it_cannot_tell(sample: JudgedSample) -> list[Block]:
    cause = str(sample.cause)
    in_full = {"one-sided": _one_sided, "zeros": _zeros}
    if cause in in_full:
        return in_full[cause](sample)
    text = _too_few(sample) if cause == "too_few" else _OTHER_CAUSES[cause]
    return [Paragraph(f"{_CANNOT}: {text}. The notes below say more.", "lead")]


def _too_few(sample: JudgedSample) -> str:
    census = sample.census
    if not census.n:
        return "there are no values"
    if census.below > census.above and not sample.variable.can_fail:
        seen = counted(census.n - census.below, "detected value")
    else:
        noun = "value" if sample.given.from_text or not census.above else "failure"
        seen = counted(census.n - census.above, noun)
    return f"there is too little to test, with {seen}"


def _one_sided(sample: JudgedSample) -> list[Block]:
    """What can be said where no unit has failed, or none was detected: a bound on a share."""
    is_below = sample.census.failures > 0
    cause = "every value is below a limit" if is_below else "no unit has failed"
    by = "the share that fails by"
    if sample.given.from_text and not is_below:
        cause, by = "every value is above a limit", "the share up to"
    blocks: list[Block] = [Paragraph(f"{_CANNOT}: {cause}.", "lead")]
    if bounded := sample.bound:
        x, most = bounded
        share = "the share above" if is_below else by
        bound = (
            f"Whatever the distribution, {share} {sample.with_unit(sample.as_written(x))} is at "
            f"most {percent(most)}, with {percent(sample.confidence)} "
            "confidence."
        )
        blocks.append(Paragraph(bound))
    if sample.is_named or sample.given.regressors:
        return blocks
    known = {"dists": "weibull", "fixed": {"shape": 2}}
    known = {"dists": "lognormal", "fixed": {"sigma": 1}} if is_below else known
    advice = (
        "If you know the family and its shape from experience, they set limits too. For example:"
    )
    return [*blocks, Paragraph(advice), Code(call_text(sample.study.given, **known))]


def _zeros(sample: JudgedSample) -> list[Block]:
    """The report sets zeros apart wherever it can, so here the call's other arguments forbid it."""
    zeros = sample.census.zeros
    cause = f"{counted(zeros, 'value')} of 0 {'rules' if zeros == 1 else 'rule'} out the families"
    blocks: list[Block] = [Paragraph(f"{_CANNOT}: {cause} of positive values.", "lead")]
    if (step := sample.values.step) and not sample.given.has("resolution", "upper", "rank"):
        steps = sample.with_unit(sample.as_written(step))
        advice = f"If 0 stands for a small value that was rounded to steps of {steps}, say so:"
        resolution = pd.Timedelta(seconds=step) if sample.variable.unit else step
        blocks += [Paragraph(advice), Code(call_text(sample.study.given, resolution=resolution))]
    mark = "" if sample.given.has("below") else " and mark the row with below="
    mark = ", as in '<0.5'" if sample.given.from_text else mark
    others = (
        f"If it stands for a non-detect, put the detection limit in its place{mark}. If it is a "
        "true zero, report on the other rows and count the zeros apart, since zeros='apart' does "
        "not go with this call's other arguments."
    )
    return [*blocks, Paragraph(others)]


def about_counts(sample: JudgedSample) -> list[Block]:
    """The call for counts, if the values look like them. Counts are never guessed."""
    if not sample.looks_like_counts:
        return []
    families = ["poisson", "negative_binomial"] + (["geometric"] if sample.census.least > 0 else [])
    advice = "The values are small whole numbers. If they are counts, use families of counts:"
    return [Paragraph(advice), Code(call_text(sample.study.given, dists=families))]
