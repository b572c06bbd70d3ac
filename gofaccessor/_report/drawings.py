"""A report's pictures, each as a function that draws it and gives a PNG file."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .._families.no_family import EMPIRICAL
from .._pipeline import Call
from .._request.places import Place
from .._results.pictured import MOST_LEVELS, Estimates, Level, Mark, Subject
from .._runtime import in_seconds
from .judged import JudgedSample, Line
from .numbers import settings
from .study import Study

Drawing = Callable[[], bytes]

#: These pictures draw a quantity as a curve, so they need the requests of `estimate`.
_OF_QUANTITIES = "stress", "return", "forecast", "rate"
#: With fewer units than this to a level on average, the levels' points would show no line.
_FEWEST_TO_A_LEVEL = 3


def across_groups(
    names: Sequence[str],
    estimate: ArrayLike,
    lower: ArrayLike,
    upper: ArrayLike,
    is_doubtful: ArrayLike,
    label: str,
    is_share: bool = False,
    reference: float | None = None,
) -> Drawing:
    """One number for each group, with its limits. `is_doubtful` marks those that are not `ok`.

    A few groups keep their order. Many are sorted, and only those at the two ends are named.
    """
    numbers = (np.array(each, float) for each in (estimate, lower, upper))
    own = [*map(str, names)], *numbers, np.array(is_doubtful, bool), label, is_share, reference
    return partial(_estimates_png, Estimates._make(own))


def _estimates_png(estimates: Estimates) -> bytes:
    from .._plots.for_reports.groups import estimates_png

    return estimates_png(estimates)


def of_sample(
    sample: JudgedSample,
    picture: str,
    places: Sequence[int],
    marks: Sequence[Mark] = (),
    separately: bool = False,
) -> Drawing:
    """One of the pictures in `_plots/for_reports`, of the families at these places."""
    call, study = sample.part.call, sample.study
    # The test of the family that was tried last suits the earlier ones too.
    test = sample.part.requests[max(places)].tests[0].name if sample.part.defaults else call.tests
    own = replace(
        call,
        purpose="estimate" if picture in _OF_QUANTITIES else "plot",
        candidates=[call.candidates[place] for place in places],
        tests=test,
        settings=call.settings | {"adjust": None},
    )
    families = [] if call.regressors else _families_on_page(study)
    subject = Subject(
        sample.data.columns[0],
        sample.variable,
        sample.unit,
        title=sample.name if study.samples.total > 1 else "",
        colors=[families.index(sample.fits[place]["dist"]) for place in places if families],
        levels=levels_on_page(study, call),
        regressors={key: str(name.label) for key, name in call.regressors.items()},
        asked=_asked(sample),
        confidence=sample.confidence,
        marks=marks,
        separately=separately,
    )
    return partial(_sample_png, picture, own, _with_qualifiers(subject, study.given))


def _with_qualifiers(subject: Subject, given: Mapping[str, Any]) -> Subject:
    """The subject with the arguments that its marks must be read by."""
    if not subject.marks:
        return subject

    def on_axis(value: Any) -> float | None:
        return None if value is None else float(in_seconds(value)) / subject.variable.step

    spec = given.get("spec")
    return subject._replace(
        survived=on_axis(given.get("survived")),
        spec=subject.spec if spec is None else [*map(on_axis, spec)],
        per_period=given.get("per_period") or 1,
        is_of_minima=given.get("tail") == "lower",
    )


def _sample_png(picture: str, call: Call, subject: Subject) -> bytes:
    from .._plots.for_reports import OF_A_SAMPLE
    from .._plots.for_reports.page import as_png

    return as_png(lambda axes: OF_A_SAMPLE[picture](axes, call.requests(), subject), subject.title)


def mark_of(sample: JudgedSample, line: Line, label: str, text: str) -> Mark:
    """The line's leading answer, in the unit that the page writes it in."""
    quantity, row, step = line.quantity, line.rows[line.lead], sample.variable.step
    estimate, lower, upper = (
        float(row[end]) / step**quantity.unit_power for end in ("estimate", "lower", "upper")
    )
    point = quantity.point.item() / (step if quantity.point_has_unit else 1)
    flags = quantity.is_a_value, row["status"] == "ok", line.lead == EMPIRICAL
    return Mark(
        quantity.name, label, text, point, _place(sample, line), estimate, lower, upper, *flags
    )


def _place(sample: JudgedSample, line: Line) -> Place:
    keys = {str(name.label): key for key, name in sample.part.call.regressors.items()}
    return {keys[label]: value for label, value in line.at.items() if label in keys}


def _asked(sample: JudgedSample) -> list[Level]:
    """The distinct places in `at`."""
    asked: list[Level] = []
    for line in sample.lines if sample.part.call.at else ():
        if (place := _place(sample, line)) and place not in [level.place for level in asked]:
            asked.append(_level(sample.part.call, place))
    return asked


def _level(call: Call, place: Place) -> Level:
    return Level(place, settings({call.regressors[key].label: x for key, x in place.items()}))


def levels_on_page(study: Study, call: Call) -> list[Level]:
    """What the page's colours stand for, in their order, if it has regressors.

    These are the combinations of the regressors' values. If those are too many they are the first
    factor's levels, and if those are too many there are none.
    """
    columns = {key: study.samples.companions[key] for key in call.regressors}
    factorized = {key: pd.factorize(values, sort=True) for key, values in columns.items()}
    for keys in (list(columns), ["factors[0]"]):
        if not keys or not set(keys) <= set(columns):
            continue
        codes, values = zip(*(factorized[key] for key in keys), strict=True)
        if max(map(len, values)) > MOST_LEVELS:
            continue
        distinct = pd.DataFrame(np.transpose(codes)).drop_duplicates().to_numpy()
        distinct = np.unique(distinct[(distinct >= 0).all(axis=1)], axis=0)
        if len(distinct) <= min(MOST_LEVELS, study.census.n.max() / _FEWEST_TO_A_LEVEL):
            places = (
                {k: v[i] for k, v, i in zip(keys, values, row, strict=True)} for row in distinct
            )
            return [_level(call, place) for place in places]
    return []


def _families_on_page(study: Study) -> list[str]:
    """The families in the order of their colours: the usual ones, the likely ones, and the rest."""
    ranked: list[tuple[int, str]] = []
    for answered in study.answers:
        part, verdicts = answered.part, answered.verdicts
        is_likely = (verdicts.fits | verdicts.is_plausible).any(axis=0)
        ranks = np.where(part.is_second_round, 2 - is_likely, 0)
        ranked += zip(ranks, (request.label for request in part.requests), strict=True)
    return list(dict.fromkeys(label for _, label in sorted(ranked, key=lambda pair: pair[0])))
