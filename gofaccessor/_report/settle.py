"""Settles zeros, ties and a second round of families, sample by sample."""

from dataclasses import replace
from typing import Any

import numpy as np

from .._engine.census import examine_values
from .._pipeline import Call
from .._pipeline.call import Candidate
from .._types import Array
from .defaults import default_test, second_round
from .part import Part
from .verdicts import Verdicts, judge


def settle(part: Part, test: str | None) -> list[Part]:
    """The part, split by what its samples need, and compared anew until none needs more.

    `test` is the test that the user named, if any.
    """
    verdicts, parts = judge(part), []
    is_left = np.ones(len(part.samples), bool)
    for is_wanted, settings in _changes(part, verdicts):
        if (is_wanted := is_wanted & is_left).any() and (call := _changed(part, settings, test)):
            assumes_rounding = part.assumes_rounding or "resolution" in settings
            some = replace(part.take(is_wanted), assumes_rounding=assumes_rounding)
            parts += settle(some.compared_by(call), test)
            is_left &= ~is_wanted
    has_survivors = part.census.above > 0
    for is_wanted in is_left & verdicts.is_rejected_by_all & [has_survivors, ~has_survivors]:
        if is_wanted.any() and (call := _second_round(some := part.take(is_wanted), test)):
            parts.append(some.with_more_families(call))
            is_left &= ~is_wanted
    return [*parts, part.take(is_left)] if is_left.any() or not parts else parts


def _changes(part: Part, verdicts: Verdicts) -> list[tuple[Array, dict[str, Any]]]:
    """Settings to try, each with the samples that call for it. The first that a call takes wins."""
    census, request = part.census, part.requests[0]
    has_zeros = (census.zeros > 0) & (census.least == 0) & ~verdicts.fits.any(axis=1)
    # A distribution that is given in full says for itself how often a value is 0.
    has_zeros &= not request.given.zeros_apart and all(r.family.estimated for r in part.requests)
    has_zeros &= part.call.wanted["planned"] is None
    apart = has_zeros, {"zeros": "apart"}
    if request.given.has("resolution"):
        return [apart]
    is_tied = verdicts.is_too_tied
    # Survivors on the failures' grid show that both were counted in whole steps.
    is_counted = _has_survivors_on_grid(part, (is_tied | has_zeros) & (census.above > 0))
    is_counted &= not request.rounding_is_stated
    return [
        (is_counted & (census.zeros > 0), {"resolution": "auto", "rounding": "down"}),
        apart,
        (is_counted, {"resolution": "auto", "rounding": "up"}),
        (is_tied, {"resolution": "auto"}),
    ]


def _has_survivors_on_grid(part: Part, is_wanted: Array) -> Array:
    found, data = is_wanted.copy(), part.data.take(rows := np.flatnonzero(is_wanted))
    for row, column in zip(rows, data.columns[0].by_group(), strict=True):
        values = examine_values(part.requests[0], column, bool(data.in_seconds[0]))
        found[row] = values.has_survivors_on_grid and values.auto.kind != "exact"
    return found


def _changed(part: Part, settings: dict[str, Any], test: str | None) -> Call | None:
    """The part's call with these settings, or None if its other arguments rule them out."""
    # The report says which way it took the values to be rounded, so that needs no warning.
    is_stated = part.call.rounding_is_stated or "resolution" in settings
    call = replace(part.call, settings=part.call.settings | settings, rounding_is_stated=is_stated)
    try:
        requests = replace(call, tests=None).requests()
        call = replace(call, tests=test or default_test(part.census, requests))
        call.requests()
    except ValueError:
        return None
    return call


def _second_round(part: Part, test: str | None) -> Call | None:
    """The call for the other families. They are too many to simulate, so their test has a rule."""
    request = part.requests[0]
    by_rule = "smooth" if part.call.tests in ("ad", "smooth") else "hazard"
    if not part.defaults or request.given.has("rank") or test not in (None, by_rule):
        return None
    names = second_round(part.defaults, request.given, bool(part.census.above.any()))
    candidates = [Candidate(name, None) for name in names]
    settings = part.call.settings | {"method": "asymptotic"}
    return replace(part.call, candidates=candidates, tests=by_rule, settings=settings)
