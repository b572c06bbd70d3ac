"""Notes on regressors, and on values in `at` that probably describe no unit that was meant."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from itertools import combinations
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd

from .._reading import RegressorName
from .._runtime import in_seconds
from .._types import Array
from .scatter import scattered
from .spelling import about_labels

# This is in widths of the covariate's own range. On the Arrhenius scale, 25 °C is 14 widths from a
# test at 200 and 220 °C, while a stress that was never transformed is usually 20 or more away.
_FURTHEST = 15
_MOST_ROWS = 200
_TRANSFORMATIONS = np.square, lambda x: x**3, np.sqrt, np.log, np.reciprocal
# Two columns with this correlation are the same but for rounding.
_EXACT = 1 - 1e-9

Names = Mapping[str, RegressorName]


class RegressorValues(NamedTuple):
    """An excerpt of the regressors, under keys such as "factors[0]". Excerpts can be joined."""

    levels: dict[str, Array]
    #: A few rows, which include each covariate's extremes. They are kept only if `at` is given.
    covariates: dict[str, Array]

    @classmethod
    def of(cls, companions: Mapping[str, Array], at: Mapping[str, Any]) -> Self:
        factors = (name for name in companions if name.startswith("factors"))
        # Levels are needed to find those of `at`, and to compare their spellings.
        wanted = [name for name in factors if name in at or companions[name].dtype == object]
        covariates = {n: v for n, v in companions.items() if at and n.startswith("covariates")}
        rows = _telling_rows(list(covariates.values()))
        return cls(
            {name: pd.unique(companions[name]) for name in wanted},
            {name: values[rows] for name, values in covariates.items()},
        )

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        def join(pieces: Sequence[dict[str, Array]]) -> dict[str, Array]:
            names = dict.fromkeys(name for piece in pieces for name in piece)
            return {name: _joined([p[name] for p in pieces if name in p]) for name in names}

        return parts[0] if len(parts) == 1 else cls(*map(join, zip(*parts, strict=True)))


def _joined(arrays: list[Array]) -> Array:
    """An empty part has no say in the dtype, and text is not mixed with numbers as text."""
    filled = [pd.Series(array) for array in arrays if len(array)]
    return pd.concat(filled).to_numpy() if filled else arrays[0]


def _telling_rows(covariates: list[Array]) -> Array:
    if not covariates:
        return np.empty(0, np.intp)
    known = np.flatnonzero(np.logical_and.reduce([np.isfinite(values) for values in covariates]))
    if len(known) <= _MOST_ROWS:
        return known
    extremes = [find(values[known]) for values in covariates for find in (np.argmin, np.argmax)]
    return known[np.r_[scattered(len(known), _MOST_ROWS), extremes]]


@np.errstate(all="ignore")
def about_regressors(names: Names, at: Mapping[str, Any], values: RegressorValues) -> list[str]:
    notes = []
    for argument, levels in values.levels.items():
        notes += about_labels(names[argument].label, levels, "levels")
    for argument, column in values.covariates.items():
        if argument in at and len(column):
            furthest = max(map(in_seconds, at[argument]), key=lambda v: abs(v - column.mean()))
            notes += _about_distance(names[argument].label, furthest, column)
    if at and len(at) < len(names):
        notes += _about_left_out(names, at, values.covariates)
    return notes


def _about_distance(label: Hashable, value: float, column: Array) -> list[str]:
    low, high = column.min(), column.max()
    if low == high or max(low - value, value - high) <= _FURTHEST * (high - low):
        return []
    return [
        f"at[{label!r}] is {value:g}, very far outside the covariate's range of {low:.4g} to "
        f"{high:.4g}. It must be on the covariate's own scale: if that is a logarithm or an "
        "Arrhenius term, transform the value in the same way."
    ]


def _about_left_out(names: Names, at: Mapping[str, Any], covariates: dict[str, Array]) -> list[str]:
    """Notes on regressors that stay at their mean, although one that they go with was moved."""
    notes = {}
    namesakes = (
        pair for pair in combinations(names, 2) if names[pair[0]].own == names[pair[1]].own
    )
    for related in (*namesakes, *_related(covariates)):
        given = [argument for argument in related if argument in at]
        for left in (argument for argument in related if given and argument not in at):
            label, other = names[left].label, names[given[0]].label
            if left.startswith("factors"):
                kind, tie, remedy = "factor", "would have had the same label", "a level"
            else:
                kind, tie, remedy = "covariate", "seems to go with it", "the value that matches"
            notes[left] = (
                f"at sets {other!r}, but the {kind} {label!r}, which {tie}, was left at its mean. "
                f"Give {label!r} {remedy} in at= too."
            )
    return list(notes.values())


def _related(covariates: dict[str, Array]) -> Iterator[tuple[str, ...]]:
    """Sets of covariates in which one is a power, the logarithm or a product of the others."""
    if len(covariates) < 2 or not len(next(iter(covariates.values()))):
        return
    terms: list[tuple[tuple[str, ...], Array]]
    terms = [((name,), f(values)) for name, values in covariates.items() for f in _TRANSFORMATIONS]
    terms += [((a, b), covariates[a] * covariates[b]) for a, b in combinations(covariates, 2)]
    arguments = list(covariates)
    correlations = _unit([term for _, term in terms]) @ _unit(list(covariates.values())).T
    for term, target in np.argwhere(np.abs(correlations) > _EXACT):
        if arguments[target] not in (inputs := terms[term][0]):
            yield *inputs, arguments[target]
    # A covariate's product with a factor's indicator gives one level a slope of its own.
    for name, values in covariates.items():
        for other in arguments if len(np.unique(values)) > 2 else ():
            if other != name and ((values == covariates[other]) | (values == 0)).all():
                yield other, name


def _unit(columns: list[Array]) -> Array:
    """Each column as a row of mean 0 and length 1, or of NaN if it is constant."""
    rows = np.array(columns)
    rows -= rows[:, :1].copy()
    rows -= rows.mean(axis=1, keepdims=True)
    return rows / np.linalg.norm(rows, axis=1, keepdims=True)
