"""Tests of what the regressors do. They ask about the model, and not about the family."""

from functools import partial

from .._samples import Kind
from .._statistics.levels import Model, likelihood_ratio
from .records import ChiSquare, Test


def _ratio(name: str, null: Model, description: str) -> Test:
    statistics = dict.fromkeys((Kind.COVARIATES, Kind.INTERVALS), partial(likelihood_ratio, null))
    return Test(name, statistics, description, "Wilks (1938)", asymptotic=ChiSquare(), null=null)


TESTS = (
    _ratio("equal_location", Model.NO_EFFECT, "No effect of the regressors, against the model"),
    _ratio("linear", Model.AS_GIVEN, "The model, against a location for each level"),
    _ratio("equal_shape", Model.OWN_LOCATIONS, "One shape, against a shape for each level"),
)
