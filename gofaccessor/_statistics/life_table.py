"""Observed failures and exposure in bins of the fitted cumulative hazard H.

On that scale every unit is a standard exponential, seen from H(entry) and ending in (a, b]. One
failure is expected per unit of exposure. With a cutoff time runs backwards: H is then −log CDF,
and the cutoff is an entry (Lagakos, Barraj and De Gruttola 1988).
"""

from typing import NamedTuple

import numpy as np

from .._data import Form, Intervals
from .._families import Distribution, Fit
from .._fitting import at_mean_design
from .._math import batches, exp, expm1, inline, kernel
from .._types import Array

BINS = 16
#: The share of all exposure that should lie below each edge: bins narrow towards both ends.
_SHARES = np.sin(np.pi / 2 * np.arange(BINS + 1) / BINS) ** 2
_REFINEMENTS = 4
# To working precision, an interval shorter than this is exact and one longer has no upper end.
_SHORTEST, _LONGEST = 1e-10, 40.0


class HazardScale(NamedTuple):
    distribution: Distribution
    backwards: bool

    def at(self, x: Array, fit: Fit) -> Array:
        tails = self.distribution.tails_at(x, fit)
        return (tails.mirrored() if self.backwards else tails).cumulative_hazard()

    def where(self, hazard: Array, fit: Fit) -> Array:
        """The x at which H has these values."""
        forwards = np.log1p(1 / np.expm1(hazard)) if self.backwards else hazard
        return self.distribution.quantile(forwards, fit)

    def of(self, data: Intervals, fit: Fit) -> Intervals:
        """The same record, with H at each unit's own regressors in place of x."""
        shape, is_truncated = data.lower.shape, self.backwards or data.entry is not None
        a = np.empty(shape)
        b = a if data.form is Form.EXACT else np.empty(shape)
        entry = np.empty(shape if is_truncated else (shape[0], 0))
        for some in batches(shape[1], values_each=4):
            columns, part = np.s_[:, some], data.columns(some)
            part = at_mean_design(self.distribution, part, fit.slopes)
            first, last = (part.upper, part.lower) if self.backwards else (part.lower, part.upper)
            a[columns] = self.at(first, fit)
            if data.form is Form.RIGHT_CENSORED:
                b[columns] = np.where(last < np.inf, a[columns], np.inf)
            elif data.form is Form.GENERAL:  # A survivor stays one, even if H has a finite limit.
                b[columns] = np.where(last < np.inf, self.at(last, fit), np.inf)
            if (start := part.cutoff if self.backwards else part.entry) is not None:
                entry[columns] = self.at(start, fit)
        return data._replace(lower=a, upper=b, entry=entry, cutoff=None)


def bin_edges(data: Intervals) -> Array:
    """Each sample's bin edges, which run from the first entry to the last finite bound."""
    return _edges(data.entry, data.lower, data.upper, data.units, _SHARES)


def edges_at_bounds(data: Intervals, usual: Array) -> Array:
    """Edges over the usual range, with equal numbers of distinct bounds between."""
    edges = usual.copy()
    for row, own in enumerate(edges):
        bounds = np.append(data.lower[row], data.upper[row])[np.tile(data.units[row] > 0, 2)]
        points = np.unique(np.append(bounds[(own[0] < bounds) & (bounds < own[-1])], own[[0, -1]]))
        own[:] = np.interp(np.linspace(0, len(points) - 1, BINS + 1), range(len(points)), points)
    return edges


class LifeTable(NamedTuple):
    #: The shape is (sample, 1, bin), or (sample, column, bin) if taken by unit. An interval's
    #: failure and its exposure are shared among bins by their expected values.
    failures: Array
    exposure: Array
    #: The information that the failures hold about the bins' rates, with shape (sample, bin, bin).
    information: Array

    @classmethod
    def of(cls, data: Intervals, edges: Array, by_unit: bool = False) -> "LifeTable":
        slots = data.lower.shape[1] if by_unit else 1
        return cls(*_tally(data.entry, data.lower, data.upper, data.units, edges, slots))


@kernel
def rough_life_table(entry: Array, a: Array, b: Array, units: Array) -> tuple[Array, Array]:
    """The failures and the exposure of exact or right-censored units, in bins even in √H.

    Each unit's bin takes no search, which makes this ten times as quick as a `LifeTable`.
    """
    rows, n = a.shape
    failures, exposure, leaving = np.zeros((rows, BINS)), np.zeros((rows, BINS)), np.empty(BINS)
    for row in range(rows):
        last = 1e-300
        for i in range(n):
            last = max(last, a[row, i])
        for j in range(BINS):
            leaving[j] = 0.0
        for i in range(n + entry.shape[1]):
            # An entry counts as a withdrawal of minus so many units.
            hazard = a[row, i] if i < n else entry[row, i - n]
            weight = units[row, i] if i < n else -units[row, i - n]
            j = int(BINS * np.sqrt(hazard / last)) if 0 <= hazard < last else BINS - 1
            failures[row, j] += weight if i < n and b[row, i] < np.inf else 0.0
            exposure[row, j] += weight * (hazard - last * (j / BINS) ** 2)
            leaving[j] += weight
        beyond = 0.0
        for j in range(BINS - 1, -1, -1):
            exposure[row, j] += beyond * last * (2 * j + 1) / BINS**2
            beyond += leaving[j]
    return failures, exposure


@inline
def _mean_end(a: float, b: float) -> float:
    """The mean of a standard exponential in (a, b], or a if the unit never failed."""
    length = b - a
    return a + 1.0 - length / np.expm1(length) if _SHORTEST < length < _LONGEST else a


@kernel
def _edges(entry: Array, a: Array, b: Array, units: Array, shares: Array) -> Array:
    """Find the edges without sorting, by repeatedly interpolating exposure between trial edges."""
    rows, n = a.shape
    count, truncated = len(shares), entry.shape[1] > 0
    out, trial, below = np.empty((rows, count)), np.empty(count), np.empty(count)
    for row in range(rows):
        edges = out[row]
        first, last, highest = np.inf, 0.0, 0.0
        for i in range(n):
            if units[row, i] > 0:
                first = min(first, entry[row, i] if truncated else 0.0)
                last = max(last, _mean_end(a[row, i], b[row, i]))
                highest = max(highest, b[row, i] if b[row, i] - a[row, i] < _LONGEST else 0.0)
        for j in range(count):
            edges[j] = first + (last - first) * shares[j]
        for _ in range(_REFINEMENTS):
            for j in range(count):
                trial[j], below[j] = edges[j], 0.0
            for i in range(n):
                start = entry[row, i] if truncated else 0.0
                end, weight = _mean_end(a[row, i], b[row, i]), units[row, i]
                for j in range(1, count):
                    below[j] += weight * max(min(end, trial[j]) - start, 0.0)
            k = 0
            for j in range(1, count - 1):
                target = shares[j] * below[count - 1]
                while k < count - 2 and below[k + 1] < target:
                    k += 1
                part = (target - below[k]) / (below[k + 1] - below[k])
                edges[j] = trial[k] + part * (trial[k + 1] - trial[k])
        edges[count - 1] = max(last, highest)
    return out


@kernel
def _tally(
    entry: Array, a: Array, b: Array, units: Array, edges: Array, slots: int
) -> tuple[Array, Array, Array]:
    rows, n = a.shape
    bins, truncated = edges.shape[1] - 1, entry.shape[1] > 0
    failures, exposure = np.zeros((rows, slots, bins)), np.zeros((rows, slots, bins))
    information, v = np.zeros((rows, bins, bins)), np.empty(bins)
    for row in range(rows):
        edge = edges[row]
        for i in range(n):
            slot, weight = min(i, slots - 1), units[row, i]
            start, low, high = entry[row, i] if truncated else 0.0, a[row, i], b[row, i]
            first = 0
            for j in range(bins):
                overlap = max(min(low, edge[j + 1]) - max(start, edge[j]), 0.0)
                exposure[row, slot, j] += weight * overlap
                first += edge[j + 1] < low
            first, length = min(first, bins - 1), high - low
            if length <= _SHORTEST * min(high, 1.0):
                failures[row, slot, first] += weight
                information[row, first, first] += weight
            elif length < _LONGEST and weight > 0:
                mass, beyond = -expm1(-length), exp(-length)
                j = first
                while j < bins and edge[j] < high:
                    begins = max(edge[j], low)
                    overlap = min(edge[j + 1], high) - begins
                    share = -exp(low - begins) * expm1(-overlap) / mass
                    failures[row, slot, j] += weight * share
                    exposure[row, slot, j] += weight * (share - overlap * beyond / mass)
                    v[j] = overlap * np.sqrt(beyond) / mass
                    for k in range(first, j + 1):
                        information[row, j, k] += weight * v[j] * v[k]
                        information[row, k, j] = information[row, j, k]
                    j += 1
    return failures, exposure, information
