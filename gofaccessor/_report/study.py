"""Makes the calls that a report rests on, and keeps what they found."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._engine.census import Census, take_census
from .._engine.records import taken
from .._families.no_family import EMPIRICAL
from .._pipeline import Call
from .._pipeline.arguments import NOT_ASKED
from .._pipeline.call import Candidate
from .._pipeline.steps import findings_and_notes
from .._pipeline.variables import variables_of
from .._reading import Layout, Samples
from .._request import Request
from .._request.quantities import kinds_asked_for
from .._results.comparison import in_order
from .._results.frames import result_frame
from .._results.variable import Variable
from .._runtime import Workers
from .._types import Array
from .defaults import LIFETIMES, QUANTILES, default_families, default_test


class Part(NamedTuple):
    """The columns that are tried with the same families."""

    #: Their samples' numbers within the whole report.
    samples: Array
    call: Call
    requests: list[Request]
    fits: pd.DataFrame
    #: The rows of `estimate`, and the request of the first of its families.
    estimates: pd.DataFrame
    asked: Request | None
    #: Whether the families are the default ones for positive values.
    are_lifetimes: bool


@dataclass(frozen=True)
class Study:
    #: The arguments as the user gave them.
    given: Mapping[str, Any]
    samples: Samples
    layout: Layout
    variables: list[Variable]
    census: Census
    parts: list[Part]
    notes: list[str]
    fits: pd.DataFrame
    estimates: pd.DataFrame

    @property
    def request(self) -> Request:
        """One request, for the settings that all share."""
        return self.parts[0].requests[0]

    @property
    def is_blank(self) -> Array:
        """Which columns have no value in any group, provided that some other column has."""
        is_blank = self.census.n.reshape(-1, len(self.layout.labels)).sum(axis=0) == 0
        return is_blank & ~is_blank.all()

    @property
    def totals(self) -> Census:
        """The census summed over the samples, apart from those of blank columns."""
        counts = np.tile(~self.is_blank, len(self.layout.keys))
        return Census._make(field[counts].sum() for field in self.census)

    @property
    def ungrouped(self) -> int:
        """The number of rows that are in no group."""
        return int((self.samples.columns[0].codes < 0).sum())


def carry_out(
    call: Call,
    requests: list[Request],
    samples: Samples,
    layout: Layout,
    notes: list[str],
    given: Mapping[str, Any],
) -> Study:
    first, wanted = requests[0], call.wanted
    if not kinds_asked_for(wanted):
        wanted = wanted | {"quantile": QUANTILES}
    settings = call.settings | {"companions": list(samples.companions)}
    with Workers.from_options() as workers, samples.naming_errors():
        census = take_census(first, samples.columns, workers)
    test = default_test(census, first.given) if given["test"] is None else given["test"]
    call = replace(call, settings=settings, wanted=wanted, tests=test)

    numbers = np.arange(samples.total).reshape(-1, len(samples.labels))
    by_families: dict[tuple[str, ...], list[int]] = {}
    for position, own in enumerate(numbers.T):
        families = default_families(taken(census, own), first.given, wanted)
        by_families.setdefault(families if given["dists"] is None else (), []).append(position)
    parts = []
    for families, positions in by_families.items():
        candidates = [Candidate(name, None) for name in families] or call.candidates
        own = numbers[:, positions].ravel()
        some = _columns(samples, layout, positions)
        are_lifetimes = families[: len(LIFETIMES)] == LIFETIMES
        part, more = _part(replace(call, candidates=candidates), *some, own, are_lifetimes)
        parts.append(part)
        notes = notes + more

    keys, variables = layout.keys.shape[1], variables_of(first, samples, given.get("upper"))
    fits = in_sample_order(parts, [part.fits for part in parts])
    # Joining the parts puts the parameters that only a later one has last.
    own_columns = fits.columns[keys:]
    fits = fits.iloc[:, [*range(keys), *keys + own_columns.get_indexer(in_order(own_columns))]]
    estimates = in_sample_order(parts, [part.estimates for part in parts])
    return Study(given, samples, layout, variables, census, parts, notes, fits, estimates)


def _columns(samples: Samples, layout: Layout, positions: list[int]) -> tuple[Samples, Layout]:
    layout = Layout(layout.keys, [layout.labels[position] for position in positions])
    columns = [samples.columns[position] for position in positions]
    samples = samples._replace(columns=columns, labels=layout.labels, name_sample=layout.describe)
    return samples, layout


def _part(
    call: Call, samples: Samples, layout: Layout, numbers: Array, are_lifetimes: bool
) -> tuple[Part, list[str]]:
    # Every request is made before any is answered, so that a wrong argument raises at once.
    requests = call.requests()
    asked = [(each, each.requests()) for each in _estimate_calls(call, requests)]
    frames, notes = [], []
    for each in [(call, requests), *asked]:
        findings, more = findings_and_notes(*each, samples)
        frames.append(result_frame(findings, layout))
        notes += more

    fits, *estimates = frames
    rows = _by_sample(estimates, [numbers] * len(estimates)) if estimates else pd.DataFrame()
    first_asked = asked[0][1][0] if asked else None
    return Part(numbers, call, requests, fits, rows, first_asked, are_lifetimes), notes


def _estimate_calls(call: Call, requests: list[Request]) -> list[Call]:
    """The calls of `estimate`. "empirical" gets its own if it takes only some quantities."""
    given, wanted = requests[0].given, call.wanted
    pairs = zip(call.candidates, requests, strict=True)
    families = [each for each, request in pairs if request.family.estimated]
    with_families = replace(call, purpose="estimate", candidates=families)
    with_families = replace(with_families, wanted=wanted | {"combine": True})

    kinds, empirical = kinds_asked_for(wanted), [Candidate(EMPIRICAL, None)]
    others = {kind.argument: NOT_ASKED[kind.argument] for kind in kinds if not kind.needs_no_family}
    if not given.is_random_sample or wanted["survived"] is not None or len(others) == len(kinds):
        return [with_families] if families else []
    if families and not others:
        return [replace(with_families, candidates=families + empirical)]
    alone = replace(call, purpose="estimate", candidates=empirical, wanted=wanted | others)
    return [with_families, alone] if families else [alone]


def in_sample_order(parts: list[Part], frames: list[pd.DataFrame]) -> pd.DataFrame:
    return _by_sample(frames, [part.samples for part in parts])


def _by_sample(frames: list[pd.DataFrame], samples: list[Array]) -> pd.DataFrame:
    """The frames' rows in the order of their samples. Each frame has as many rows for each."""
    if len(frames) == 1:
        return frames[0]
    pairs = zip(frames, samples, strict=True)
    owners = np.concatenate([own.repeat(len(frame) // max(len(own), 1)) for frame, own in pairs])
    joined = pd.concat(frames, ignore_index=True).iloc[np.argsort(owners, kind="stable")]
    joined.attrs = frames[0].attrs
    return joined.reset_index(drop=True)
