"""Notices serial correlation in values that are in time order, since the tests assume independence.

It looks only at the ranks of the first values of a few samples, so its cost is small and bounded.
"""

from collections.abc import Callable, Iterator, Sequence
from statistics import NormalDist
from typing import NamedTuple

import numpy as np
import pandas as pd

from .._engine import Column
from .._math import VALUES_PER_BATCH
from .._reading import Clock
from .._types import Array
from .scatter import scattered

_MOST_SAMPLES, _SLICE = 32, VALUES_PER_BATCH
_VALUES_SCREENED, _MOST_ROWS, _FEWEST_ROWS = 2**13, 2**14, 12
# This chance of a false alarm is spent twice: on the samples together, and on any one of them.
_FALSE_ALARMS = 0.002
# With this much more variance than independent values give, a 5% test rejects 7 to 8%.
_MOST_EXCESS = 0.25
_FEWEST_BLOCKS, _MOST_BLOCKS = 12, 50
# A cap, above the engine's own, stops a factor of identifiers from filling the memory first.
_MOST_LEVELS = 100
# With no times to show that rows are in order, only a correlation above this is worth a note.
_CLOSELY = 0.5
_OF_LIMITS = "estimate", "report"
_HARMS = {
    "report": "p-values are too small and limits too narrow",
    "estimate": "the confidence limits are too narrow",
    "plot": "p-values are too small and bands too narrow",
}


class _Series(NamedTuple):
    """One sample's rows, and the lag-one autocorrelation of the first `screened` of them."""

    sample: int
    rows: Array
    #: The number of rows that were looked at, including those with missing values.
    rows_seen: int
    correlation: float
    screened: int


@np.errstate(all="ignore")
def about_dependence(
    columns: Sequence[Column],
    clock: Clock | None,
    describe: Callable[[int], str],
    parameters: int,
    calls: int = 1,
    purpose: str = "test",
) -> list[str]:
    """A note on serial correlation, if there is enough of it to matter.

    `parameters` is the number estimated from each sample. The chance of a false alarm is divided
    among `calls` calls of this function. `purpose` is that of the user's call.
    """
    if clock is None and purpose not in _OF_LIMITS:
        return []
    series = _significant(list(_screen(columns, clock)), _FALSE_ALARMS / calls)
    if series is None:
        return []
    if clock is None:
        return _about_order(series, describe) if series.correlation > _CLOSELY else []
    group, position = divmod(series.sample, len(columns))
    column, rows, n = columns[position], series.rows, len(series.rows)
    scores = _scores(column, rows)
    correlations = _autocorrelations(scores)
    # A fitted location absorbs the part of the dependence that is linear, and a scale the square.
    # That spares a test, but the same part is what makes the estimates themselves vary.
    absorbed = 0 if purpose in _OF_LIMITS else min(parameters, 2)
    if 2 * (correlations ** (absorbed + 1)).sum() < _MOST_EXCESS or _is_a_trend(scores):
        return []

    # This many consecutive values carry as much information as one independent value.
    inflation = 1 + 2 * float(correlations.sum())
    if series.rows_seen == _MOST_ROWS:
        n = n * min(int(np.count_nonzero(column.codes == group)), len(clock.times)) // _MOST_ROWS
    harm = _HARMS.get(purpose, "p-values are too small")
    problem = (
        f"Neighbours in time are correlated ({series.correlation:.2f} in "
        f"{describe(series.sample)}), but were taken as independent, so {harm}."
    )
    if n < 10 * inflation or n < 2 * _FEWEST_BLOCKS:
        return [
            f"{problem} The record is too short for clusters=, which needs 10 blocks that each "
            f"outlast the correlation: about {10 * max(inflation, 2.4):,.0f} values or more."
        ]
    steps = np.abs(np.diff(clock.read(rows[:1000])))
    step = np.median(steps[steps > 0]) * np.mean(steps > 0)
    length = np.clip(10 * inflation, n / _MOST_BLOCKS, n / _FEWEST_BLOCKS)
    remedy = f"Pass clusters={clock.blocks(length * step)}"
    if purpose in _OF_LIMITS:
        return [f"{problem} {remedy} to widen them."]
    return [
        f"{problem} {remedy} and leave out any test that you named, as only hazard takes clusters."
    ]


def _about_order(series: _Series, describe: Callable[[int], str]) -> list[str]:
    return [
        f"Rows follow one another closely (a rank correlation of {series.correlation:.2f} in "
        f"{describe(series.sample)}). If they are in time order or in lots, they are not "
        "independent, and the limits are too narrow. Then pass clusters= with a label for each "
        "lot, or for each of 10 or more blocks of time, such as "
        "clusters=np.arange(len(data)) * 12 // len(data)."
    ]


def _screen(columns: Sequence[Column], clock: Clock | None) -> Iterator[_Series]:
    if not len(columns[0].values) or {"clusters", "rank", "upper"} & set(columns[0].companions):
        return
    if clock is not None and len(clock.times) < len(columns[0].values):
        series = list(_of_grid(columns, clock))
    else:
        series = list(_of_groups(columns))
    for sample, rows in series:
        column = columns[sample % len(columns)]
        known = np.isfinite(column.values[rows])
        for name, values in column.companions.items():
            known &= (np.isfinite if name.startswith("covariates") else pd.notna)(values[rows])
        if clock is None:  # A file often lists its survivors or its non-detects together.
            for name, usual in (("event", 1), ("below", 0)):
                known &= (
                    column.companions[name][rows] == usual if name in column.companions else True
                )
        first = rows[known][: max(_VALUES_SCREENED // len(series), 512)]
        if len(first) < _FEWEST_ROWS or (clock and not _is_in_order(clock.read(first))):
            continue
        if (scores := _scores(column, first)).any():
            # Centring makes independent values look correlated by −1/n.
            correlation = _lag_one(scores) + 1 / len(first)
            yield _Series(sample, rows[known], len(rows), correlation, len(first))


def _of_grid(columns: Sequence[Column], clock: Clock) -> Iterator[tuple[int, Array]]:
    """A few samples, each with its first rows along time at one place in the other dimensions."""
    codes, length, stride = columns[0].codes, len(clock.times), clock.stride
    chosen = scattered(len(columns) * len(codes) // length, _MOST_SAMPLES)
    for turn, number in enumerate(chosen.tolist()):
        place, position = divmod(number, len(columns))
        start = place // stride * stride * length + place % stride
        rows = start + stride * np.arange(min(length, _MOST_ROWS))
        if (group := codes[rows[(2 * turn + 1) * len(rows) // (2 * len(chosen))]]) >= 0:
            yield group * len(columns) + position, rows[codes[rows] == group]


def _of_groups(columns: Sequence[Column]) -> Iterator[tuple[int, Array]]:
    """A few samples, each with its first rows. The search ends as soon as all have enough."""
    codes, samples = columns[0].codes, scattered(len(columns) * columns[0].groups, _MOST_SAMPLES)
    rows_of = {group: np.empty(0, np.intp) for group in (samples // len(columns)).tolist()}
    is_wanted = np.zeros(columns[0].groups + 1, bool)  # The last is for rows in no group.
    is_wanted[list(rows_of)] = True
    for start in range(0, len(codes), _SLICE):
        rows = start + np.flatnonzero(is_wanted[codes[start : start + _SLICE]])
        groups = codes[rows]
        for group in pd.unique(groups):
            rows_of[group] = np.append(rows_of[group], rows[groups == group])[:_MOST_ROWS]
            is_wanted[group] = len(rows_of[group]) < _MOST_ROWS
        if not is_wanted[list(rows_of)].any():
            break
    return ((sample, rows_of[sample // len(columns)]) for sample in samples.tolist())


def _is_in_order(times: Array) -> bool:
    steps = np.diff(times)
    return bool(steps.any() and ((steps >= 0).all() or (steps <= 0).all()))


def _scores(column: Column, rows: Array) -> Array:
    """Centred ranks, free of any trend due to the design, or zeros if that cannot be had."""
    values = column.values[rows]
    given = {name: companion[rows] for name, companion in column.companions.items()}
    regressors = {n: v for n, v in given.items() if n.startswith(("covariates", "factors"))}
    steps = np.sign(np.diff(values))
    is_sorted = abs(steps.sum()) >= 0.8 * np.abs(steps).sum()
    is_truncated = any(np.ptp(given[name]) > 0 for name in ("entry", "cutoff") if name in given)
    # Censoring limits change with time, so every value is clipped to the tightest of them.
    low = np.max(values, where=given.get("below", 0) == 1, initial=-np.inf)
    high = np.min(values, where=given.get("event", 1) == 0, initial=np.inf)
    if is_sorted or is_truncated or (regressors and (low > -np.inf or high < np.inf)):
        return np.zeros(len(rows))
    if regressors:
        return _residual_ranks(values, regressors)
    return _centred_ranks(values.clip(low, high))


def _residual_ranks(values: Array, regressors: dict[str, Array]) -> Array:
    terms = [np.ones(len(values))]
    for name, term in regressors.items():
        if name.startswith("covariates"):
            terms.append((term - term.mean()) / (term.std() or 1))
        else:
            codes, levels = pd.factorize(term)
            terms += [codes == level for level in range(min(len(levels), _MOST_LEVELS))]
    design = np.nan_to_num(np.column_stack(terms))
    # The regressors act on x or on log x, and the wrong axis would leave a trend behind.
    axes = np.column_stack([values, np.log(values)] if values.min() > 0 else [values])
    residuals = axes - design @ np.linalg.lstsq(design, axes, rcond=None)[0]
    return min(map(_centred_ranks, residuals.T), key=_lag_one)


def _centred_ranks(values: Array) -> Array:
    _, places, counts = np.unique(values, return_inverse=True, return_counts=True)
    # If nearly all the values are tied, the few others may be neighbours by chance.
    if (len(values) - counts.max()) ** 2 < 8 * len(values):
        return np.zeros(len(values))
    return (counts.cumsum() - counts / 2)[places] - len(values) / 2


def _lag_one(scores: Array) -> float:
    return float(scores[1:] @ scores[:-1] / (scores @ scores or 1))


def _is_a_trend(scores: Array) -> bool:
    """Whether a trend explains the correlation, as for independent lives sorted by failure date."""
    place = np.linspace(-1, 1, len(scores))
    residuals = scores - np.polynomial.Polynomial.fit(place, scores, 3)(place)
    return _lag_one(residuals) + 4 / len(scores) < _lag_one(scores) / 2


def _significant(series: list[_Series], risk: float) -> _Series | None:
    """The most correlated significant series, or the median if only their mean is significant."""
    if not series:
        return None
    series = sorted(series, key=lambda each: each.correlation)
    z = np.array([each.correlation * each.screened**0.5 for each in series])
    if len(alone := np.flatnonzero(z > -NormalDist().inv_cdf(risk / len(series)))):
        return series[alone[-1]]
    # Nearby cells may be all but copies, so their mean is given the error of a single one.
    return series[len(series) // 2] if z.mean() > -NormalDist().inv_cdf(risk) else None


def _autocorrelations(scores: Array) -> Array:
    """The autocorrelations from lag one, up to the first that falls below 1/√n."""
    n = len(scores)
    size = 2 << (n - 1).bit_length()
    sums = np.fft.irfft(np.abs(np.fft.rfft(scores, size)) ** 2)[:n]
    correlations = sums[1:] / (sums[0] or 1)
    return correlations[: np.argmax(correlations < n**-0.5)]
