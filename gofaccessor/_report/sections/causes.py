"""Says why a sample has no verdict, and gives the call that mends it."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ..._families.no_family import EMPIRICAL
from ..._pipeline.arguments import DEFAULTS, OF_ESTIMATES
from ..._pipeline.call import Candidate
from ..._pipeline.steps import findings_and_notes
from ..._results.frames import result_frame
from ..calls import Verbatim, call_text
from ..document import Block, Code, Paragraph
from ..numbers import counted, listed, percent
from ..sample import Sample
from ..ties import piled_values

_CANNOT = "These data cannot tell which family fits"
_OTHER_CAUSES = {
    "constant": "all the values are equal",
    "not_finite": "some values are infinite",
    "out_of_support": "some values are impossible under the families tried",
    "no_fit": "no family could be fitted",
    "unreliable": "the test is known to mislead on such data",
    "ties": "so many values are tied that the test would reject too often",
}
# Whole numbers look like counts if their median is at most this, and this share are repeats.
_LARGEST_COUNT, _REPEATS = 30, 0.3


def status_explained(sample: Sample) -> str | None:
    """The status whose remedy the verdict gives in full, so that the notes need not."""
    if sample.verdict != "cannot tell":
        return None
    if sample.is_one_sided:
        return "no_fit" if sample.study.given["dists"] is None else None
    if sample.verdicts.zeros_exclude:
        return "out_of_support"
    has_ties = any(row["status"] == "ties" for row in sample.fits)
    return "ties" if has_ties and sample.rounding_step else None


def why_it_cannot_tell(sample: Sample) -> list[Block]:
    if sample.is_one_sided:
        return _one_sided(sample)
    if sample.verdicts.zeros_exclude:
        return _zeros(sample)
    if status_explained(sample) == "ties":
        return _ties(sample)
    statuses = [row["status"] for row in sample.fits]
    status = next((each for each in statuses if each != "out_of_support"), statuses[0])
    cause = _too_few(sample) if status == "too_few" else _OTHER_CAUSES[status]
    return [Paragraph(f"{_CANNOT}: {cause}. The notes below say more.", "lead")]


def _too_few(sample: Sample) -> str:
    census = sample.census
    if not census.n:
        return "there are no values"
    if census.below > census.above and not sample.variable.can_fail:
        seen = counted(census.n - census.below, "detected value")
    else:
        seen = counted(census.n - census.above, "failure" if census.above else "value")
    return f"there is too little to test, with {seen}"


def _one_sided(sample: Sample) -> list[Block]:
    """No unit has failed, or none was detected. That still bounds a share, with no family."""
    is_below = sample.census.below > 0
    cause = "every value is below a limit" if is_below else "no unit has failed"
    blocks: list[Block] = [Paragraph(f"{_CANNOT}: {cause}.", "lead")]
    if sample.given.is_random_sample and not sample.given.has("entry", "cutoff"):
        # Half of the survivors have reached this age. They count only just short of it.
        x = sample.census.most if is_below else np.median(sample.values(failed=False))
        asked = {"sf": x} if is_below else {"cdf": x - 1e-12 * abs(x)}
        share = "the share above" if is_below else "the share that fails by"
        bound = (
            f"Whatever the distribution, {share} {sample.with_unit(sample.as_written(x))} is at "
            f"most {percent(_upper_limit(sample, asked))}, with {percent(sample.confidence)} "
            "confidence."
        )
        blocks.append(Paragraph(bound))
    given = sample.study.given
    if given["dists"] is not None or sample.given.regressors:
        return blocks
    known = {"dists": "weibull", "fixed": {"shape": 2}}
    known = {"dists": "lognormal", "fixed": {"sigma": 1}} if is_below else known
    advice = (
        "If you know the family and its shape from experience, they set limits too. For example:"
    )
    return [*blocks, Paragraph(advice), Code(call_text(given, **known))]


def _upper_limit(sample: Sample, asked: dict[str, float]) -> float:
    """A one-sided limit, which is the end of an interval with twice its tail."""
    wanted = {name: DEFAULTS.get(name) for name in OF_ESTIMATES} | asked
    wanted["confidence"] = max(2 * sample.confidence - 1, np.finfo(float).eps)
    candidates = [Candidate(EMPIRICAL, None)]
    call = replace(sample.part.call, purpose="estimate", candidates=candidates, wanted=wanted)
    findings, _ = findings_and_notes(call, call.requests(), sample.data[0])
    return result_frame(findings, sample.data[1])["upper"].item()


def _zeros(sample: Sample) -> list[Block]:
    (column,) = sample.data[0].columns
    is_zero = (column.values == 0) & (column.companions.get("event", 1) != 0)
    if sample.given.has("upper"):
        is_zero &= column.companions["upper"] == 0
    zeros = np.nansum(is_zero * column.companions.get("weights", 1))
    cause = f"{counted(zeros, 'value')} of 0 {'rules' if zeros == 1 else 'rule'} out the families"
    blocks: list[Block] = [Paragraph(f"{_CANNOT}: {cause} of positive values.", "lead")]
    if step := sample.rounding_step:
        advice = (
            f"If 0 stands for a small value that was rounded {_step_text(sample, step)}, say so:"
        )
        blocks += [Paragraph(advice), Code(_with_step(sample, step))]
    others = (
        "If it stands for a non-detect, put the limit in its place and mark the row with below=. "
        "If it is a true zero, report on the other rows and count the zeros apart: with a share z "
        "of zeros, the quantile p of all the values is the quantile (p − z)/(1 − z) of the others."
    )
    return [*blocks, Paragraph(others)]


def _ties(sample: Sample) -> list[Block]:
    lead = f"{_CANNOT} as they stand: {_OTHER_CAUSES['ties']}."
    step = sample.rounding_step
    rounded = (
        f"The values seem to be rounded {_step_text(sample, step)}. Say so, and add rounding='up' "
        "if failures were found only at the next inspection:"
    )
    if piles := [sample.with_unit(sample.as_written(x)) for x in piled_values(sample.values())]:
        piled = f"The ties are piled at {listed(piles)}. If that marks non-detects, say so:"
        call = call_text(sample.study.given, below=Verbatim("<true for a non-detect>"))
        return [Paragraph(lead, "lead"), Paragraph(piled), Code(call)]
    return [Paragraph(lead, "lead"), Paragraph(rounded), Code(_with_step(sample, step))]


def about_counts(sample: Sample) -> list[Block]:
    """Counts are never guessed, but the call for them is named."""
    given, census = sample.study.given, sample.census
    is_excluded = bool(sample.given.names - {"weights", "entry", "cutoff", "clusters"})
    if given["dists"] is not None or is_excluded or sample.variable.unit or not census.least >= 0:
        return []
    values = sample.values()
    if not len(values) or (values % 1).any() or np.median(values) > _LARGEST_COUNT:
        return []
    if len(np.unique(values)) > (1 - _REPEATS) * census.n or sample.rounding_step > 1:
        return []
    families = ["poisson", "negative_binomial"] + (["geometric"] if census.least > 0 else [])
    advice = "The values are small whole numbers. If they are counts, use families of counts:"
    return [Paragraph(advice), Code(call_text(given, dists=families))]


def _step_text(sample: Sample, step: float) -> str:
    return f"to steps of {sample.with_unit(sample.as_written(step))}"


def _with_step(sample: Sample, step: float) -> str:
    number = int(step) if step.is_integer() else step
    resolution = pd.Timedelta(seconds=step) if sample.variable.unit else number
    return call_text(sample.study.given, resolution=resolution)
