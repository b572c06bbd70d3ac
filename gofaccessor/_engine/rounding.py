"""Finds the grid that rounded values lie on."""

import numpy as np

from .._math.jit import Array
from .._samples.block import run_sizes
from .errors import SampleError


def find_cells(values: Array, resolution: float, samples: Array) -> tuple[Array, Array]:
    """Whole numbers k and each row's offset, for values that are k·resolution + offset, or NaN."""
    steps, offset = values / resolution, np.zeros(len(values))
    for row in np.flatnonzero(_off_grid(steps).any(axis=1)):
        seen = values[row][~np.isnan(values[row])]
        least = seen.min() / resolution
        if not _off_grid(seen / resolution, least).any():
            offset[row] = np.round(least - np.rint(least), 6)
        elif not _converted(seen, resolution):
            raise SampleError(
                samples[row],
                f"resolution: {seen[_off_grid(seen / resolution)][0]} is not a multiple of "
                f"{resolution}, nor are the values a whole number of such steps apart; pass the "
                "step that they were rounded to, in their present unit",
            )
    return np.rint(steps - offset[:, None]), offset * resolution


def _off_grid(steps: Array, origin: float = 0.0) -> Array:
    """The tolerance admits values that passed through float32."""
    return np.abs(steps - origin - np.rint(steps - origin)) > 1e-6 * np.abs(steps).clip(min=1)


def _converted(values: Array, resolution: float) -> bool:
    """Whether the values are multiples that were rounded again, or nearly so, as months are."""
    error = np.abs(values - np.rint(values / resolution) * resolution).max()
    places = 10.0 ** (np.floor(np.log10(resolution / 2)) - np.arange(7))
    rounded_to = max((place for place in places if not _off_grid(values / place).any()), default=0)
    return error <= max(0.5001 * rounded_to, 0.1 * resolution)


def on_coarser_grid(cells: Array, units: Array | None) -> Array:
    """Whether sorted cells, which may end in NaN, show that the true step is a larger one.

    Either all gaps share a factor, or ties sit in cells with empty neighbours. Under a smooth
    density, pairs in neighbouring cells are twice as common as tied pairs.
    """
    gaps = np.nan_to_num(np.diff(cells, axis=1, append=np.nan)).clip(max=2.0**53).astype(np.int64)
    multiples = (np.gcd.reduce(gaps, axis=1) > 1) & (np.count_nonzero(gaps, axis=1) > 2)

    sizes = np.where(np.isnan(cells), 0, run_sizes(cells, units))
    # The last place of the run before each place. A row's first run points at its first place.
    places = np.arange(cells.shape[1])
    before = np.maximum.accumulate(np.roll(places * (gaps > 0), 1, axis=1), axis=1)
    gap_before = cells - np.take_along_axis(cells, before, axis=1)
    neighbouring = (sizes * np.take_along_axis(sizes, before, axis=1) * (gap_before == 1)).sum(
        axis=1
    )
    isolated = (sizes * (sizes - 1) / 2 * ((gap_before > 1) & (gaps > 1))).sum(axis=1)
    return multiples | (isolated > neighbouring + 8)
