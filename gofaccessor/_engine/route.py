"""Decides how a test will be judged on each sample."""

from enum import IntEnum

import numpy as np

from .._catalogue.records import Test, WeightedChiSquares
from .._samples.block import Kind
from .._types import Array
from .describe.facts import Facts
from .errors import SampleError
from .request import Request

#: The most units that a sample's rows are repeated to.
MAX_REPEATED = 10**5


class Route(IntEnum):
    #: There is nothing to judge, or no longer.
    NONE = 0
    #: A large-sample rule, on the rows as they were recorded.
    OWN_RULE = 1
    #: The rule that was asked for, on the sample unit by unit.
    PUBLISHED_RULE = 2
    #: A table, or replicates, of the sample unit by unit.
    REPLICATES = 3

    @classmethod
    def takes_rows_as_recorded(cls, routes: Array) -> Array:
        return routes == cls.OWN_RULE


def choose_routes(request: Request, test: Test, facts: Facts, samples: Array) -> Array:
    """By sample."""
    may_use_rule = request.method in ("auto", "asymptotic")
    prefers_rule = (
        isinstance(test.asymptotic, WeightedChiSquares) or Kind.INTERVALS in request.kinds
    )
    if may_use_rule and prefers_rule:
        route = Route.OWN_RULE
    else:
        route = Route.PUBLISHED_RULE if request.method == "asymptotic" else Route.REPLICATES
    routes = np.where(facts.is_testable, route, Route.NONE)

    too_many = (routes > Route.OWN_RULE) & (facts.n > np.maximum(MAX_REPEATED, facts.rows))
    if request.given.has("weights") and too_many.any():
        if (
            not may_use_rule
            or Kind.INTERVALS not in test.statistics
            or request.options.identity_link
        ):
            raise SampleError(
                samples[too_many][0],
                f"weights: {test.name} would repeat the rows to {facts.n[too_many][0]:,.0f} units, "
                f"above the limit of {MAX_REPEATED:,}; use {request.keyword}='hazard' with "
                "method='auto', which costs by the row",
            )
        routes[too_many] = Route.OWN_RULE
    return routes
