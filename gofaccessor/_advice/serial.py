"""Notices values in time order that depend on their neighbours, which every test assumes away.

It looks at the start of a few samples, by their ranks, so its cost is small and has a ceiling.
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

_MOST_SAMPLES, _SLICE = 32, VALUES_PER_BATCH
_VALUES_SCREENED, _LONGEST_RUN, _SHORTEST_RUN = 2**13, 2**14, 12
# The chance of a false alarm, once for the samples together and once for any one of them.
_FALSE_ALARMS = 0.002
# With this much more variance than independent values give, a 5% test rejects 7 to 8%.
_MOST_EXCESS = 0.25
_FEWEST_BLOCKS, _MOST_BLOCKS = 12, 50
# More than the engine takes, so that a column of identifiers cannot fill the memory first.
_MOST_LEVELS = 100


class _Run(NamedTuple):
    """One sample's rows, and the correlation of neighbours among the first of them."""

    sample: int
    rows: Array
    #: With those that are missing.
    rows_seen: int
    correlation: float
    screened: int


@np.errstate(all="ignore")
def about_dependence(
    columns: Sequence[Column],
    clock: Clock,
    describe: Callable[[int], str],
    parameters: int,
    calls: int = 1,
) -> list[str]:
    """`parameters` are estimated from each sample. So many `calls` share the risk of an alarm."""
    run = _suspect(list(_screen(columns, clock)), _FALSE_ALARMS / calls)
    if run is None:
        return []
    group, position = divmod(run.sample, len(columns))
    column, rows, n = columns[position], run.rows, len(run.rows)
    scores = _scores(column, rows)
    correlations = _correlations(scores)
    # A fitted location absorbs the part of the dependence that is linear, and a scale the square.
    if 2 * (correlations ** (min(parameters, 2) + 1)).sum() < _MOST_EXCESS or _is_a_trend(scores):
        return []

    # So many values in a row are worth one independent value.
    memory = 1 + 2 * float(correlations.sum())
    if run.rows_seen == _LONGEST_RUN:
        n = n * min(int(np.count_nonzero(column.codes == group)), len(clock.times)) // _LONGEST_RUN
    found = (
        f"Neighbours in time are correlated ({run.correlation:.2f} in {describe(run.sample)}), "
        "but were taken as independent, so p-values are too small."
    )
    if n < 10 * memory or n < 2 * _FEWEST_BLOCKS:
        return [
            f"{found} The record is too short for clusters=, which needs 10 blocks that each "
            f"outlast the correlation: about {10 * max(memory, 2.4):,.0f} values or more."
        ]
    steps = np.abs(np.diff(clock.read(rows[:1000])))
    step = np.median(steps[steps > 0]) * np.mean(steps > 0)
    length = np.clip(10 * memory, n / _MOST_BLOCKS, n / _FEWEST_BLOCKS)
    return [
        f"{found} Pass clusters={clock.blocks(length * step)} and leave out any test that you "
        "named, as only hazard takes clusters."
    ]


def _screen(columns: Sequence[Column], clock: Clock) -> Iterator[_Run]:
    if not len(columns[0].values) or {"clusters", "rank", "upper"} & set(columns[0].companions):
        return
    is_grid = len(clock.times) < len(columns[0].values)
    series = list(_of_grid(columns, clock) if is_grid else _of_groups(columns))
    for sample, rows in series:
        column = columns[sample % len(columns)]
        known = np.isfinite(column.values[rows])
        for name, values in column.companions.items():
            known &= (np.isfinite if name.startswith("covariates") else pd.notna)(values[rows])
        first = rows[known][: max(_VALUES_SCREENED // len(series), 512)]
        if len(first) < _SHORTEST_RUN or not _is_in_order(clock.read(first)):
            continue
        if (scores := _scores(column, first)).any():
            # Centring makes independent values look correlated by −1/n.
            yield _Run(
                sample, rows[known], len(rows), _lag_one(scores) + 1 / len(first), len(first)
            )


def _of_grid(columns: Sequence[Column], clock: Clock) -> Iterator[tuple[int, Array]]:
    """Samples, with their first rows along time at one place in any other dimensions."""
    codes, length, stride = columns[0].codes, len(clock.times), clock.stride
    chosen = _spread(len(columns) * len(codes) // length)
    for turn, number in enumerate(chosen.tolist()):
        place, position = divmod(number, len(columns))
        start = place // stride * stride * length + place % stride
        rows = start + stride * np.arange(min(length, _LONGEST_RUN))
        if (group := codes[rows[(2 * turn + 1) * len(rows) // (2 * len(chosen))]]) >= 0:
            yield group * len(columns) + position, rows[codes[rows] == group]


def _of_groups(columns: Sequence[Column]) -> Iterator[tuple[int, Array]]:
    """Samples, with their first rows. The search ends as soon as each has enough."""
    codes, samples = columns[0].codes, _spread(len(columns) * columns[0].groups)
    found = {group: np.empty(0, np.intp) for group in (samples // len(columns)).tolist()}
    is_wanted = np.zeros(columns[0].groups + 1, bool)  # the last is for rows in no group
    is_wanted[list(found)] = True
    for start in range(0, len(codes), _SLICE):
        rows = start + np.flatnonzero(is_wanted[codes[start : start + _SLICE]])
        groups = codes[rows]
        for group in pd.unique(groups):
            found[group] = np.append(found[group], rows[groups == group])[:_LONGEST_RUN]
            is_wanted[group] = len(found[group]) < _LONGEST_RUN
        if not is_wanted[list(found)].any():
            break
    return ((sample, found[sample // len(columns)]) for sample in samples.tolist())


def _spread(total: int) -> Array:
    """A few of these numbers, in no pattern that a grid's axes could share."""
    if total <= _MOST_SAMPLES:
        return np.arange(total)
    return np.unique((np.arange(_MOST_SAMPLES) * (5**0.5 - 1) / 2 % 1 * total).astype(np.intp))


def _is_in_order(times: Array) -> bool:
    steps = np.diff(times)
    return bool(steps.any() and ((steps >= 0).all() or (steps <= 0).all()))


def _scores(column: Column, rows: Array) -> Array:
    """Centred ranks that the design cannot have put a trend in, or zeros if there are none."""
    values = column.values[rows]
    given = {name: companion[rows] for name, companion in column.companions.items()}
    regressors = {n: v for n, v in given.items() if n.startswith(("covariates", "factors"))}
    steps = np.sign(np.diff(values))
    is_sorted = abs(steps.sum()) >= 0.8 * np.abs(steps).sum()
    is_truncated = any(np.ptp(given[name]) > 0 for name in ("entry", "cutoff") if name in given)
    # Limits change with time, so every value is held to the tightest of them.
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
    if (len(values) - counts.max()) ** 2 < 8 * len(values):  # a few odd values may meet by chance
        return np.zeros(len(values))
    return (counts.cumsum() - counts / 2)[places] - len(values) / 2


def _lag_one(scores: Array) -> float:
    return float(scores[1:] @ scores[:-1] / (scores @ scores or 1))


def _is_a_trend(scores: Array) -> bool:
    """Lives in order of their dates of failure rise, and yet are independent."""
    place = np.linspace(-1, 1, len(scores))
    left = scores - np.polynomial.Polynomial.fit(place, scores, 3)(place)
    return _lag_one(left) + 4 / len(scores) < _lag_one(scores) / 2


def _suspect(runs: list[_Run], risk: float) -> _Run | None:
    """The most correlated of those that stand out, or a typical one if they do so only together."""
    if not runs:
        return None
    runs = sorted(runs, key=lambda run: run.correlation)
    z = np.array([run.correlation * run.screened**0.5 for run in runs])
    if len(alone := np.flatnonzero(z > -NormalDist().inv_cdf(risk / len(runs)))):
        return runs[alone[-1]]
    # Nearby cells may be all but copies, so their mean is given the error of a single one.
    return runs[len(runs) // 2] if z.mean() > -NormalDist().inv_cdf(risk) else None


def _correlations(scores: Array) -> Array:
    """From lag one until they sink into the noise."""
    n = len(scores)
    size = 2 << (n - 1).bit_length()
    sums = np.fft.irfft(np.abs(np.fft.rfft(scores, size)) ** 2)[:n]
    correlations = sums[1:] / (sums[0] or 1)
    return correlations[: np.argmax(correlations < n**-0.5)]
