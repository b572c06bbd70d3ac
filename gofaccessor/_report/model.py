"""Checks a model with regressors, and fits each level alone where the model is rejected."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd

from .._advice.statuses import LEFT_OUT, about_statuses
from .._engine import Column
from .._engine.census import take_census
from .._engine.describe.regressors import find_level
from .._families.no_family import COMBINED
from .._quantities import Quantity
from .._request import DEFAULT_N_SIM
from .._request.places import Places
from .._results.frames import in_sample_order
from .._results.ratios import NUMBERS, divided
from .._runtime import Workers
from .._types import Array
from .defaults import ADJUSTMENT, default_test
from .estimates import estimate_part, leading_rows, quotable
from .numbers import listed
from .part import Part
from .verdicts import Verdicts, judge

#: Every estimate rests on the first two. The third only says whether the regressors matter.
CHECKS = "equal_shape", "linear", "equal_location"
#: The `dist` of the rows that come from a fit to each level alone.
SEPARATE = "separate"


class Checks(NamedTuple):
    #: The rows of `test` for `CHECKS`, under the samples' numbers. It is empty if none applies.
    rows: pd.DataFrame
    #: The warnings on levels that took no part.
    cautions: list[str]


def check_model(part: Part, verdicts: Verdicts) -> Checks:
    given = part.requests[0].given
    if not given.regressors or given.has("clusters"):
        return Checks(pd.DataFrame({"test": [], "reject": [], "status": []}), [])
    settings = part.call.settings | {"method": "auto"}
    if part.among > 1:
        settings["adjust"] = settings["adjust"] or ADJUSTMENT
    if settings["n_sim"] == DEFAULT_N_SIM:
        settings["n_sim"] = "adaptive"
    call = replace(part.call, purpose="test", tests=list(CHECKS), settings=settings)
    places = _families_to_check(part, verdicts)
    frames = [
        part.take(places == place).compared_by(replace(call, candidates=[call.candidates[place]]))
        for place in np.unique(places)
    ]
    cautions = [
        f"In {listed(list(line.places))}, {line.note.advice}."
        for each in frames
        for line in about_statuses(each.findings, each.data.name_sample, quiet=())
        if line.note.cause == LEFT_OUT
    ]
    return Checks(in_sample_order([each.fits for each in frames]), cautions)


def _families_to_check(part: Part, verdicts: Verdicts) -> Array:
    """The place of each sample's best family with a free shape.

    Levels of unlike shapes can pass for exponential together, and it has no shape to compare.
    """
    aic = part.fits["aic"].to_numpy(float).reshape(len(part), -1)
    lacks_shape = [len(request.family.estimated) < 2 for request in part.requests]
    keys = aic, ~verdicts.fits, np.isnan(aic), np.broadcast_to(lacks_shape, aic.shape)
    return np.lexsort(keys)[:, 0]


def rejected_models(checks: pd.DataFrame) -> Array:
    """The numbers of the samples whose common shape or trend is rejected."""
    rests_on = checks[checks["test"].isin(CHECKS[:2]) & (checks["status"] == "ok")]
    return np.unique(rests_on.index[rests_on["reject"].to_numpy(bool)])


class Levels(NamedTuple):
    """Each level of some samples, as a sample of its own with no regressors."""

    #: A row for each level. It has the regressors' values, under the number of its sample.
    values: pd.DataFrame
    quantities: Sequence[Quantity]
    #: The leading row of `estimate` for each level and quantity, under the level's position.
    rows: pd.DataFrame

    @classmethod
    def fitted(cls, part: Part) -> Self:
        (column,), keys = part.data.columns, list(part.call.regressors)
        frame = pd.DataFrame({key: column.companions[key] for key in keys})
        frame.insert(0, "sample", np.where(column.codes < 0, np.nan, part.samples[column.codes]))
        groups = frame.groupby(list(frame))
        others = {name: own for name, own in column.companions.items() if name not in keys}
        codes, count = groups.ngroup().fillna(-1).to_numpy(int), groups.ngroups
        data = part.data._replace(columns=[Column(column.values, codes, count, others)])

        call = replace(
            part.call,
            candidates=part.call.candidates[part.first_round],
            tests=None,
            settings=part.call.settings
            | {
                "companions": list(others),
                "covariate_labels": [],
                "method": "auto",
                "adjust": None,
            },
            wanted=part.call.wanted | {"at": None, "versus": None},
            regressors={},
        )
        with Workers.from_options() as workers:
            census = take_census(call.requests()[0], data.columns, workers)
        call = replace(call, tests=default_test(census, call.requests()))
        levels = Part.compared(call, data, census, np.arange(count), part.defaults, count)
        findings, rows, _ = estimate_part(levels, judge(levels))
        values = groups.size().index.to_frame(index=False).astype({"sample": int})
        leading = leading_rows(quotable(rows, levels))
        return cls(values.set_index("sample"), findings[0].request.quantities, leading)

    def at(self, sample: int, place: Mapping[str, Any]) -> pd.DataFrame:
        """The rows of the level that has these values. They are blank if the sample has none."""
        is_there = self.values.index == sample
        for key, values in self.values.items():
            codes, known = pd.factorize(values)
            is_there &= key in place and codes == find_level(np.asarray(known), place[key])
        if is_there.any():
            return self.rows.loc[[is_there.argmax()]]
        return self.rows.loc[[0]].assign(**dict.fromkeys(NUMBERS, np.nan), status="no_fit")


def led_by_separate_fits(
    rows: pd.DataFrame, part: Part, levels: Levels, places: Places
) -> pd.DataFrame:
    """The rows of `estimate`, with new ones that lead for the samples of this part."""
    separate = []
    for sample in part.samples:
        found = [levels.at(sample, place) for place in places.at]
        if places.versus is not None:
            others = [levels.at(sample, {**place, **places.versus}) for place in places.at]
            found = list(map(divided, found, others))
        separate += found
    is_replaced = rows.index.isin(part.samples)
    numbers = pd.concat(separate)[[*NUMBERS, "status"]]
    new = rows[is_replaced & (rows["dist"] == COMBINED)].assign(dist=SEPARATE, leads=True)
    new = new.assign(**{name: values.array for name, values in numbers.items()})
    return in_sample_order(
        [rows.assign(leads=rows["leads"] & ~is_replaced), new.astype(rows.dtypes)]
    )
