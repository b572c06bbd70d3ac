"""Finds the grid that rounded values lie on."""

import numpy as np

from ..._samples.block import run_sizes
from ..._types import Array
from ..errors import SampleError
from .ragged import reorder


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
    return multiples | (isolated > neighbouring + 8)
