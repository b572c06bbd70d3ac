"""Chooses a sample's plots, and says how to read each."""

import numpy as np

from ..._families import PROBABILITY
from ..._families.no_family import COMBINED, EMPIRICAL
from ..._results.pictured import Mark
from ..document import Block, Plot
from ..drawings import across_groups, levels_on_page, mark_of, of_sample
from ..judged import JudgedSample, Line
from ..numbers import listed, percent, settings
from ..sample import name_of
from .cells import cell, label, words_for

_MOST_OVERLAID, _MOST_OF_ANSWERS, _MOST_IN_ALT, _MOST_COLUMNS = 3, 2, 4, 4
_NO_DIFFERENCE = " A bar that crosses the dashed line allows no difference at all."
_PARTING = "Where the fits part, the choice of family matters."
#: For each picture, what it is and how to read it.
_WORDS = {
    "cdf": (
        "The share of {name} up to each value",
        "The grey steps are the data, and each smooth line is a fit.",
    ),
    "survival": (
        "The share of {name} above each value",
        "The grey steps are the data, and each smooth line is a fit.",
    ),
    "histogram": (
        "A histogram of {name}",
        "The bars are the data, and each curve is a fit. Look for a second peak, or for bars that "
        "the curves miss.",
    ),
    "return": (
        "The level of {name} against its return period",
        "The dots are the data, and each line is a fit. Beyond the last dot, a level rests on the "
        "family alone.",
    ),
    "forecast": (
        "The number of further failures against the time ahead",
        "Each line is the number of further failures that a fit expects by then.",
    ),
    "rate": (
        "The failure rate against {name}",
        "Each line is a fit's failure rate. One that rises means wear, and one that falls means "
        "early failures.",
    ),
    "stress": (
        "A plot of {name} against {covariate}",
        "The symbols are the data, and the lines are the model. If its trend is right, the median "
        "runs through the middle of the data all along.",
    ),
}


def plot_of_quantity(sample: JudgedSample) -> list[Block]:
    """A plot for each kind of quantity that was asked for, up to two, with the answers marked."""
    return [
        _intervals(sample, lines) if picture == "intervals" else _marked(sample, picture, lines)
        for picture, lines in _of_answers(sample)
    ]


def plots(sample: JudgedSample) -> list[Block]:
    """The plots of the fit, but for any that `plot_of_quantity` has.

    Where the model is rejected, the plot by level also has each level's own line.
    """
    if not (fitted := _fitted(sample)):
        return []
    blocks: list[Block] = [_on_paper(sample, fitted[0])]
    if _has_one_covariate(sample):
        second, places = "stress", fitted[:1]
    elif sample.given.regressors:
        return blocks
    else:
        is_lifetime = sample.variable.can_fail and not sample.part.requests[0].distribution.discrete
        second, places = "cdf" if is_lifetime else "histogram", fitted[:_MOST_OVERLAID]
    # A survival curve is the CDF upside down.
    shown = {"cdf" if picture == "survival" else picture for picture, _ in _of_answers(sample)}
    if second not in shown:
        blocks.append(_plot(sample, second, places, []))
    return blocks


def plots_across(sample: JudgedSample) -> list[Block]:
    """The first quantity across the study's samples, in a plot for each of a few grouped columns.

    `sample` is any that has the quantity.
    """
    study, columns = sample.study, len(sample.study.layout.labels)
    line = sample.ratios[0] if (is_ratio := study.references is not None) else sample.lines[0]
    name = label(sample, line)
    if is_ratio:
        name += f", as a ratio to {settings(study.given['versus'])}"
    elif line.quantity.is_a_value and sample.unit:
        name += f" ({sample.unit})"
    rows = study.leading.groupby(level=0).nth(0)
    rows = rows[np.isfinite(rows["estimate"])]
    is_by_column = len(study.layout.keys) > 1 and columns <= _MOST_COLUMNS
    caption = f"Each dot is a sample's estimate, with its {percent(sample.confidence)} limits."
    caption += _NO_DIFFERENCE * is_ratio
    blocks: list[Block] = []
    for position, own in rows.groupby(rows.index % columns * is_by_column):
        of = f" of {study.layout.labels[position]}" if is_by_column and columns > 1 else ""
        step = sample.variable.step**line.quantity.unit_power
        drawing = across_groups(
            [name_of(study.layout, index) for index in own.index],
            own["estimate"] / step,
            own["lower"] / step,
            own["upper"] / step,
            own["status"] != "ok",
            name + of,
            is_share=line.quantity.domain == PROBABILITY,
            reference=1 if is_ratio else None,
        )
        blocks.append(
            Plot(drawing, caption, f"Dots and bars for {name}{of}, in {len(own):,} samples.")
        )
    return blocks


def _fitted(sample: JudgedSample) -> list[int]:
    """The places of the families that can be drawn, with the best first."""
    fitted = [place for place in sample.best_first if not np.isnan(sample.fits[place]["aic"])]
    return [] if sample.verdicts.zeros_exclude else fitted


def _has_one_covariate(sample: JudgedSample) -> bool:
    """Whether the only regressor is a covariate, and there is a model of it to draw."""
    is_alone = list(sample.part.call.regressors) == ["covariates[0]"]
    return is_alone and all(request.family.estimated for request in sample.part.requests)


def _of_answers(sample: JudgedSample) -> list[tuple[str, list[Line]]]:
    """Each picture of the answers, with the lines that it marks."""
    if not sample.study.is_asked or not _fitted(sample):
        return []
    lines = [line for line in sample.lines if _has_answer(sample, line)]
    has_one_place = all(line.at == lines[0].at for line in lines)
    by_picture: dict[tuple[str, str], list[Line]] = {}
    for line in lines:
        quantity = line.quantity
        picture = quantity.picture if has_one_place and line.combined else "intervals"
        if quantity.is_a_value and _has_one_covariate(sample):
            picture = "stress"
        if sample.model_is_rejected:  # Every other picture would rest the answer on that model.
            picture = "intervals"
        # Dots and bars share an axis only if they are of one quantity.
        by_picture.setdefault((picture, quantity.name * (picture == "intervals")), []).append(line)
    return [(picture, own) for (picture, _), own in by_picture.items()][:_MOST_OF_ANSWERS]


def _has_answer(sample: JudgedSample, line: Line) -> bool:
    return sample.quoted(line) is line.rows[line.lead] and bool(
        np.isfinite(line.rows[line.lead]["estimate"])
    )


def _mark(sample: JudgedSample, line: Line) -> Mark:
    name = line.quantity.label(words_for(sample))
    text = f"{name}{f' at {settings(line.at)}' if line.at else ''}"
    text += f"{', from the data alone' * (line.lead == EMPIRICAL)}: "
    return mark_of(sample, line, name, text + cell(sample, line.quantity, line.rows[line.lead]))


def _marked(sample: JudgedSample, picture: str, lines: list[Line]) -> Plot:
    """The picture under the families that the answers' limits span."""
    spanned = {name for line in lines if line.lead == COMBINED for name in line.combined}
    fitted = [p for p in _fitted(sample) if sample.part.requests[p].family.estimated]
    places = [place for place in fitted if sample.fits[place]["dist"] in spanned] or fitted[:1]
    # Each family moves the data to the regressors' values in its own way, so one is drawn.
    places = places[:1] if sample.given.regressors else places
    return _plot(sample, picture, places, [_mark(sample, line) for line in lines])


def _plot(sample: JudgedSample, picture: str, places: list[int], marks: list[Mark]) -> Plot:
    what, caption = _WORDS[picture]
    covariate = next((name.label for name in sample.part.call.regressors.values()), "")
    names = [sample.fits[place]["dist"] for place in places]
    alt = what.format(name=sample.variable.name, covariate=covariate) + _of_which(sample)
    alt += f", with the {listed(names)} {'fit' if len(names) == 1 else 'fits'}."
    if len(names) > 1 and picture != "histogram":
        caption += f" {_PARTING}"
    if sample.given.regressors and picture not in ("stress", "forecast", "rate"):
        caption += " The model has moved every unit to the same values of the regressors."
    # A histogram shows a share only by the specification limits that it lies beyond.
    shown = [mark for mark in marks if mark.is_a_value or picture != "histogram"]
    if len(shown) < len(marks):
        lines = "The dashed lines are the specification limits."
        caption, alt = f"{lines} {caption}", f"{alt} {lines}"
    if shown:
        limits = f"{percent(sample.confidence)} limits"
        caption = f"Each black mark is an answer, with its {limits}. {caption}"
    return Plot(of_sample(sample, picture, places, marks), caption, alt + _read_out(shown))


def _intervals(sample: JudgedSample, lines: list[Line]) -> Plot:
    marks = [_mark(sample, line) for line in lines]
    quantity, name = lines[0].quantity, marks[0].label
    versus = sample.study.given.get("versus") or {}
    # Where `versus` names a group, a sample's lines are its own figures and not ratios.
    if is_ratio := bool(versus) and sample.study.references is None:
        name += f", as a ratio to {settings(versus)}"
    elif quantity.is_a_value and sample.unit:
        name += f" ({sample.unit})"
    drawing = across_groups(
        [settings(line.at) for line in lines],
        [mark.estimate for mark in marks],
        [mark.lower for mark in marks],
        [mark.upper for mark in marks],
        [not mark.is_ok for mark in marks],
        name,
        is_share=quantity.domain == PROBABILITY,
        reference=1 if is_ratio else None,
    )
    caption = f"Each dot is an answer, with its {percent(sample.confidence)} limits."
    caption += _NO_DIFFERENCE * is_ratio
    return Plot(drawing, caption, f"Dots and bars for {name}{_of_which(sample)}.{_read_out(marks)}")


def _on_paper(sample: JudgedSample, place: int) -> Plot:
    name, call, separately = sample.fits[place]["dist"], sample.part.call, sample.model_is_rejected
    levels = levels_on_page(sample.study, call)
    alt = f"{sample.variable.name}{_of_which(sample)} on {name} probability paper"
    if levels and len(levels[0].place) == len(call.regressors):
        caption = (
            f"The symbols are each level's data, and the solid lines are the {name} model, whose "
            "common shape makes them parallel. If it is right, each level follows its own line."
        )
        caption += " A dashed line is the fit of that level alone." * separately
        drawing = of_sample(sample, "levels", [place], separately=separately)
        return Plot(drawing, caption, f"Each level's {alt}, with the model's parallel lines.")
    dots = "the data, moved to the regressors' mean" if call.regressors else "the data"
    caption = (
        f"The dots are {dots}, and the line is the {name} fit. If it is right, they follow the "
        "line, and stay within the band if one is drawn. Look for a bend, or a tail that strays."
    )
    if sample.census.below and not sample.variable.can_fail:
        caption += " The lowest dot may stand for the non-detects."
    alt = f"The {'residuals' if call.regressors else 'values'} of {alt}, with the fitted line."
    return Plot(of_sample(sample, "probability", [place]), caption, alt)


def _of_which(sample: JudgedSample) -> str:
    return f" ({sample.name})" if sample.name not in ("None", sample.variable.name) else ""


def _read_out(marks: list[Mark]) -> str:
    if len(marks) > _MOST_IN_ALT:
        return f" It marks {len(marks)} answers."
    return f" It marks {'; '.join(mark.text for mark in marks)}." if marks else ""
