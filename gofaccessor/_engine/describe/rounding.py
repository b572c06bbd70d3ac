"""Finds the step that values were rounded to, and the grid that they lie on."""

import numpy as np

from ..._data import Intervals
from ..._samples import run_sizes
from ..._types import Array
from ..errors import SampleError
from .ragged import reorder

# Values are taken as heaped on a step if there are this many, with at most this share between.
_FEWEST_HEAPED, _MOST_BETWEEN = 20, 1 / 3
_MONTH = 365.25 / 12
# Calendar months, counted in days, stray from an even grid by up to this share of a step.
_UNEVEN_STEPS = 0.12


def least_gap(ordered: Array) -> Array:
    """The least gap between distinct sorted values, which no step of rounding can exceed."""
    gaps = np.diff(ordered)
    return np.min(gaps, axis=-1, where=gaps > 0, initial=np.inf)


def has_survivors_on_grid(data: Intervals, step: Array) -> Array:
    """Whether most of a sample's survivors lie whole steps from its last failure."""
    middles = (data.lower + data.upper) / 2
    last = np.max(middles, axis=1, where=(data.units > 0) & np.isfinite(middles), initial=-np.inf)
    survivors, steps = (
        data.units * (data.upper == np.inf),
        (data.lower - last[:, None]) / step[:, None],
    )
    is_on_grid = np.abs(steps - np.rint(steps)) < _UNEVEN_STEPS
    return 2 * (survivors * is_on_grid).sum(axis=1) > survivors.sum(axis=1)


def common_step(distinct: Array, in_seconds: bool) -> float:
    """The widest step that sorted values are all a whole number of apart, or 0 if there is none."""
    if not len(gaps := np.diff(distinct)):
        return 0.0
    month = _MONTH * (86_400 if in_seconds else 1)
    months = np.cumsum(gaps) / month
    if (
        len(gaps) > 5
        and gaps.max() > month / 2
        and np.abs(months - months.round()).max() < _UNEVEN_STEPS
    ):
        return month  # Calendar months are of unequal lengths, so they share no step but the day.
    return float(np.nan_to_num(widest_steps(distinct[None])[0]))


def widest_steps(distinct: Array) -> Array:
    """The widest step that each sorted row lies on, or NaN. Rows may end in NaN."""
    steps = _widest_steps(distinct)
    # Far from 0, float32 blurs a step too much, so such values are read by their shortest digits.
    narrow = distinct.astype(np.float32)
    is_narrow = 2 * (narrow == distinct).sum(axis=1) > np.isfinite(distinct).sum(axis=1)
    if (rows := np.isnan(steps) & is_narrow).any():
        steps[rows] = _widest_steps(narrow[rows].astype(str).astype(float))
    is_off = _off_grid(distinct / steps[:, None], distinct[:, :1] / steps[:, None])
    return np.where(is_off.any(axis=1), np.nan, steps)


def _widest_steps(distinct: Array) -> Array:
    gaps, least = np.nan_to_num(np.diff(distinct)), least_gap(distinct)
    steps, last_digit = np.full(len(gaps), np.nan), 10 ** np.floor(np.log10(least))
    for unit in (least, *(last_digit / 10**places for places in range(4))):
        multiples = np.rint(ratios := gaps / unit[:, None])
        is_whole = ((np.abs(ratios - multiples) < 1e-3) & (multiples < 1e9)).all(axis=1)
        rows = np.isnan(steps) & is_whole & (least < np.inf)
        factor = np.gcd.reduce(multiples[rows].astype(np.int64), axis=1)
        steps[rows] = np.nanmax(distinct[rows], axis=1) - distinct[rows, 0]
        steps[rows] *= factor / multiples[rows].sum(axis=1)
    # Values that were once float32 blur the last digits of a step that has few.
    short = _to_digits(steps, 4)
    return np.where(np.abs(short - steps) < 1e-5 * steps, short, _to_digits(steps, 7))


def _to_digits(x: Array, digits: int) -> Array:
    """Positive numbers rounded to so many significant digits, just as they would be typed."""
    places = digits - 1 - np.floor(np.log10(x))
    up, down = 10 ** places.clip(min=0), 10 ** (-places).clip(min=0)
    return np.rint(x * up / down) * down / up


def count_steps(
    values: Array, units: Array, resolutions: Array, middle: float, samples: Array
) -> tuple[Array, Array]:
    """Whole numbers k and each row's offset, for values that are k·resolution + offset, or NaN.

    `middle` is where a cell's middle lies, in steps from its value.
    """
    steps, offset = values / resolutions[:, None], np.zeros(len(values))
    for row in np.flatnonzero(_off_grid(steps).any(axis=1)):
        seen, resolution = ~np.isnan(values[row]), resolutions[row]
        own_offset = _offset(values[row, seen], resolution)
        if own_offset is None and _is_heaped(steps[row, seen], units[row, seen]):
            steps[row, seen] = _onto_whole_steps(steps[row, seen], middle)
        elif own_offset is None:
            raise SampleError(
                samples[row],
                f"resolution: {values[row][_off_grid(steps[row])][0]} is not a multiple of "
                f"{resolution}, nor are the values a whole number of such steps apart; pass the "
                "step that they were rounded to, in their present unit. If it is not known, or "
                "several steps were used, pass resolution='auto'",
            )
        offset[row] = own_offset or 0
    return np.rint(steps - offset[:, None]), offset * resolutions


def _off_grid(steps: Array, origin: Array | float = 0.0) -> Array:
    """Which values are not whole steps, with a tolerance for those that were once float32."""
    return np.abs(steps - origin - np.rint(steps - origin)) > 1e-6 * np.abs(steps).clip(min=1)


def _offset(values: Array, resolution: float) -> float | None:
    """The offset of the values' grid, in steps, or None if they lie on no grid.

    They may have been rounded a second time, or have steps as uneven as months are.
    """
    steps = values / resolution
    if not _off_grid(steps, least := steps.min()).any():
        return float(np.round(least - np.rint(least), 6))
    places = 10.0 ** (np.floor(np.log10(resolution / 2)) - np.arange(7))
    rounded_to = [p for p in places if not _off_grid(values / p, values.min() / p).any()]
    allowed = max(0.5001 * max(rounded_to, default=0) / resolution, 0.1)
    if np.abs(steps - np.rint(steps)).max() <= allowed:
        return 0.0
    # With an offset to choose, a few values could seem to fit any grid.
    about = np.angle(np.exp(2j * np.pi * steps).sum()) / (2 * np.pi)
    errors = steps - about - np.rint(steps - about)
    is_chance = (2 * allowed) ** (len(np.unique(values)) - 1) > 1e-3
    if np.ptp(errors) / 2 > allowed or is_chance:
        return None
    return float(np.round(about + (errors.max() + errors.min()) / 2, 6))


def _is_heaped(steps: Array, units: Array) -> bool:
    """Whether most values are whole steps, and the rest were recorded a little more finely."""
    is_few = units[_off_grid(steps)].sum() <= _MOST_BETWEEN * units.sum()
    return is_few and units.sum() >= _FEWEST_HEAPED and not _off_grid(100 * steps).any()


def _onto_whole_steps(steps: Array, middle: float) -> Array:
    """The values with the finer ones rounded as the rest were. Halves go up and down in turn."""
    whole = np.where(_off_grid(steps), np.rint(steps - middle), np.rint(steps))
    halfway = np.flatnonzero(~_off_grid(steps, 0.5) & (middle == 0))
    halfway = halfway[np.argsort(steps[halfway], kind="stable")]
    whole[halfway] = np.floor(steps[halfway]) + np.arange(len(halfway)) % 2
    return whole


def on_coarser_grid(cells: Array, units: Array | None) -> Array:
    """Whether sorted cells, which may end in NaN, show that the true step is a larger one.

    All gaps share a factor, or every other cell is nearly empty, or ties sit in cells with empty
    neighbours. Under a smooth density, pairs in neighbouring cells are twice as common as ties.
    """
    sizes = np.where(np.isnan(cells), 0, run_sizes(cells, units))
    # Only the last place of each run matters. Moving those to the front keeps the rest small.
    runs = np.count_nonzero(sizes, axis=1).max(initial=0)
    cells, sizes = reorder(np.argsort(sizes == 0, axis=1, kind="stable")[:, :runs], cells, sizes)
    cells[sizes == 0] = np.nan
    gaps = np.nan_to_num(np.diff(cells, axis=1)).clip(max=2.0**53).astype(np.int64)
    multiples = (np.gcd.reduce(gaps, axis=1) > 1) & (np.count_nonzero(gaps, axis=1) > 2)

    neighbouring = (sizes[:, :-1] * sizes[:, 1:] * (gaps == 1)).sum(axis=1)
    tied = sizes[:, 1:-1] * (sizes[:, 1:-1] - 1) / 2
    isolated = (tied * ((gaps[:, :-1] > 1) & (gaps[:, 1:] > 1))).sum(axis=1)
    return multiples | (isolated > neighbouring + 8) | _alternates(cells, sizes, gaps)


def _alternates(cells: Array, sizes: Array, gaps: Array) -> Array:
    """Whether the odd cells, or the even ones, lie far below both of their neighbours."""
    between = sizes[:, 1:-1] * (gaps[:, :-1] == 1)
    after_next = sizes[:, 2:] * (gaps[:, :-1] + gaps[:, 1:] == 2)
    two_on = np.where(gaps[:, :-1] == 2, sizes[:, 1:-1], after_next)
    dips, n = np.minimum(sizes[:, :-2], two_on) - between, sizes.sum(axis=1)
    by_parity = [(dips * (cells[:, :-2] % 2 == parity)).sum(axis=1) for parity in (0, 1)]
    return np.maximum(*by_parity) > np.maximum(n / 5, 3 * np.sqrt(n))
