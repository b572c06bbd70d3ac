"""Says whether the levels differ, whether they share a shape, and whether the trend is straight."""

from ..._results.wording import pvalue_text
from ..document import Block, Paragraph, Table
from ..judged import JudgedSample
from ..model import CHECKS
from ..numbers import NO_BREAK, listed, settings
from .cells import cell, words_for

SHAPE, TREND, LOCATION = CHECKS
_MOST_LEVELS = 12


def about_rejected_model(sample: JudgedSample) -> list[Block]:
    """What is wrong with the model, if anything is. It comes before every number."""
    if not sample.model_is_rejected:
        return []
    faults = [_finding(sample, name) for name in (SHAPE, TREND) if _is_rejected(sample, name)]
    text = (
        " ".join(faults)
        + " So the model is rejected, and only fits to each level alone are quoted."
    )
    if _is_rejected(sample, SHAPE) and sample.study.given.get("versus"):
        text += " With unlike shapes, no one ratio holds at all ages."
    elif not _is_rejected(sample, SHAPE) and _has_covariates(sample):
        text += (
            " To carry the trend further, try the covariate on another scale, such as its "
            "logarithm or reciprocal, or without the levels furthest from those of interest."
        )
    return [Paragraph(text, "caution")]


def about_model(sample: JudgedSample) -> list[Block]:
    """The checks that `about_rejected_model` has not told of."""
    if not sample.given.regressors:
        return []
    model = f"one shape, and a location that follows {_regressors(sample)}"
    text = f"The model has {model}."
    if sample.model_is_rejected:
        text = f"The levels differ, but not as in the model, which has {model}."
    if sample.given.has("clusters"):
        return [Paragraph(f"{text} It cannot be checked with clusters.")]
    names = [name for name in (SHAPE, TREND) if not _is_rejected(sample, name)]
    # The test of the locations takes the model as true.
    names = names if sample.model_is_rejected else [LOCATION, *names]
    return [Paragraph(" ".join(filter(None, [text, *(_finding(sample, n) for n in names)])))]


def about_levels(sample: JudgedSample) -> list[Block]:
    """Each level's own estimates, where the model is rejected."""
    if not sample.model_is_rejected or not sample.lines or len(sample.levels) > _MOST_LEVELS:
        return []
    quantities, rows = sample.quantities_of_levels, []
    for values, own in sample.levels:
        for quantity, row in zip(quantities, own, strict=True):
            name = f"{settings(values)}: {quantity.label(words_for(sample))}"
            rows.append([name, cell(sample, quantity, row)])
    return [Table([f"in {sample.unit}" * bool(sample.unit), "each level alone"], rows, "<<")]


def _regressors(sample: JudgedSample) -> str:
    return listed([str(name.label) for name in sample.part.call.regressors.values()])


def _has_covariates(sample: JudgedSample) -> bool:
    return bool(sample.part.requests[0].covariate_labels)


def _is_rejected(sample: JudgedSample, name: str) -> bool:
    return sample.checks[name]["status"] == "ok" and bool(sample.checks[name]["reject"])


def _finding(sample: JudgedSample, name: str) -> str:
    row, regressors = sample.checks[name], _regressors(sample)
    if row["status"] != "ok":
        is_moot = (
            name == TREND and len(sample.part.call.regressors) == 1 and not _has_covariates(sample)
        )
        what = {SHAPE: "the levels share a shape", TREND: "the trend is straight"}
        return (
            ""
            if is_moot
            else f"These data cannot test whether {what.get(name, 'the levels differ')}."
        )
    findings = {
        LOCATION: ("No difference between the levels is seen", "The levels differ"),
        SHAPE: (
            "No difference in shape is seen",
            f"The levels of {regressors} do not share one shape",
        ),
        TREND: ("No bend in the trend is seen", f"The trend with {regressors} is not straight"),
    }
    if not _has_covariates(sample):
        findings[TREND] = "No interaction is seen", f"The effects of {regressors} do not add up"
    pvalue = pvalue_text(sample.part.requests[0], row["pvalue"], row["method"], row["n_sim"])
    return f"{findings[name][bool(row['reject'])]} ({name} test, {pvalue.replace(' ', NO_BREAK)})."
