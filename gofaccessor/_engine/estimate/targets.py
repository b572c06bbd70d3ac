"""Turns the quantities that were asked for into functions of a block's fits."""

from collections.abc import Iterator

import numpy as np

from ..._limits import FutureFailures, Ratio, Target
from ..._request import Request
from ..._request.places import Place
from ..._request.quantities import Quantity
from ..._types import Array
from ..describe import Description
from ..fit import Fitted


def targets(request: Request, description: Description, fitted: Fitted) -> Iterator[Target]:
    """One for each of `request.quantities`."""
    assert request.estimation
    places = request.estimation.places

    def on_basis(place: Place) -> Array:
        if not (description.regressors and description.intervals):
            return np.zeros((len(fitted.rows), 0))
        return description.regressors.place(place, description.intervals.units)[fitted.rows]

    for place in places.at:
        at = on_basis(place)
        versus = None if places.versus is None else on_basis({**place, **places.versus})
        for quantity in request.estimation.quantities:
            target = _target(request, fitted, quantity, at)
            yield target if versus is None else Ratio.of(target, versus, zero=request.shift)


def _target(request: Request, fitted: Fitted, quantity: Quantity, at: Array) -> Target:
    assert request.estimation
    family, kind, survived = request.family, quantity.kind, request.estimation.survived

    def for_all(value: float) -> Array:
        return np.full(len(at), value)

    if kind == "failures_within":
        return FutureFailures.of(family, fitted.block.intervals, quantity.point)
    if kind == "coefficient" and fitted.design:
        is_used = fitted.design.used[:, quantity.regressor, None]
        contrast = np.where(is_used, fitted.design.transform[:, :, quantity.regressor], np.nan)
        return Target(family, kind, for_all(np.nan), contrast)
    if kind == "parameter":
        return Target(family, kind, for_all(np.nan), at, parameter=quantity.name)
    age = None if survived is None else for_all(survived + request.shift)
    if kind in ("cdf", "sf"):
        return Target(family, kind, for_all(quantity.point + request.shift), at, survived=age)
    kind = "mean" if kind == "mean" else "quantile"
    return Target(family, kind, for_all(quantity.probability), at, survived=age)
