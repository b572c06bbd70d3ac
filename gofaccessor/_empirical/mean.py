"""The mean of the data's own distribution, its limits, and what bears on whether they hold."""

import numpy as np
import scipy

from .._types import Array
from .quantities import EmpiricalLimits
from .risk_table import RiskTable, totals_by_row
from .thin_start import unseen_variance

# A product of many factors can miss a level that it meets on paper by this much.
_ROUNDING = 1e-9


class OwnMean:
    """Each sample's mean, which with censoring is Kaplan and Meier's.

    A cell counts at its middle, and what lies below the lowest limit counts at that limit. The
    mean is NaN if the largest value is right-censored, or if every value is a non-detect.
    """

    def __init__(self, table: RiskTable, discrete: bool) -> None:
        self._table, self._discrete = table, discrete
        self._shares = shares = -np.diff(table.survival, prepend=1, append=0)
        shares[:, -1] *= shares[:, -1] > _ROUNDING
        self._lower, self._upper = lower, upper = _cells(table, discrete)
        self._is_below = (lower == -np.inf) & (shares > 0)
        values = np.where(self._is_below, upper, lower / 2 + upper / 2)

        # Measured from one of the values, equal values have no spread even in the last digit.
        origin = np.take_along_axis(values, shares.argmax(axis=1)[:, None], axis=1)
        values = np.where(shares > 0, values - origin, 0)
        centre = self._expected(values)
        is_known = np.isfinite(centre) & (self._expected(self._is_below) < 1 - _ROUNDING)
        self.estimate = np.where(is_known, origin[:, 0] + centre, np.nan)
        #: Each column's distance from the mean, in standard deviations.
        self._scores, self.sd = self._standardised(values - centre[:, None])
        #: The number of exact values that would give the same standard error. For those it is n.
        self.size = (1 / self._greenwood()).clip(min=2)
        self.standard_error = self.sd / np.sqrt(self.size - 1)

    def limits(self, tail: float) -> EmpiricalLimits:
        """Willink's (2005) limits, x̄ − G(±t)·s/√n, widened for what the cells leave open.

        Here G(r) = (∛(1 + 6a(r − a)) − 1)/(2a), and a is the skewness over 6√n.
        """
        a = self.skewness() / (6 * np.sqrt(self.size))
        r = scipy.special.stdtrit(self.size - 1, tail) * np.array([[-1], [1]])
        root = np.cbrt(1 + 6 * a * (r - a))
        # This form of G needs no division by a, which is 0 for a symmetric sample.
        to_lower, to_upper = 3 * (r - a) / (root**2 + root + 1) * self.standard_error
        in_cells = self._open_in_cells()
        lower = self.estimate - to_lower.clip(min=0) - in_cells - self._open_below()
        upper = self.estimate - to_upper.clip(max=0) + in_cells
        lower, upper = np.where(self._table.overlaps, np.nan, [lower, upper])
        return EmpiricalLimits(self.estimate, lower, upper, self._overlooked())

    def skewness(self) -> Array:
        """The unbiased third moment over s³."""
        n, cubes = self.size.clip(min=3), self._scores**2 * self._scores
        return self._expected(cubes) * np.sqrt(n * (n - 1)) / (n - 2)

    def skewness_of_the_body(self) -> Array:
        """The size of the skewness of a lognormal that has three of the sample's quantiles.

        They are the median and those that leave √n values at either end, so it hardly depends on
        whether the sample happens to hold any of the rare values that decide the mean.
        """
        tail = self.size**-0.5
        low, median, high = self._mid_quantiles(0.5 + np.outer(0.5 - tail, [-1, 0, 1])).T
        sigma = np.log((high - median) / (median - low)) / scipy.special.ndtri(tail)
        return (np.exp(sigma**2) + 2) * np.sqrt(np.expm1(sigma**2))

    def pull_of_the_last(self, n: Array) -> Array:
        """The standard errors by which a unit at the last time moves the mean for censored ones.

        Censored units pass their weight on to those that outlast them, so that each of the last
        stands for more than 1/n. With non-detects the last time is the lowest value or limit.
        """
        table, rows = self._table, np.arange(len(n))
        last = self._shares.shape[1] - 1 - (self._shares[:, ::-1] > 0).argmax(axis=1)
        time = table.right[rows, last.clip(max=table.right.shape[1] - 1), None]
        before = np.maximum((table.right < time).sum(axis=1) - 1, 0)
        weight = table.survival[rows, before] / table.remaining[rows, before]
        return (weight - 1 / n) * np.abs(self._scores[rows, last]) * np.sqrt(self.size)

    def _expected(self, values: Array) -> Array:
        return np.einsum("ri,ri->r", self._shares, values)

    def _standardised(self, deviations: Array) -> tuple[Array, Array]:
        """The deviations over their root mean square, and that. No square of them can overflow."""
        largest = np.abs(deviations).max(axis=1)
        sd = largest * np.sqrt(self._expected((deviations / largest[:, None]) ** 2))
        return deviations / sd[:, None], np.where(largest == 0, 0, sd)

    def _mid_quantiles(self, levels: Array) -> Array:
        """The scores at these levels of the CDF that joins the middles of its steps.

        Tied values would otherwise make a skewed sample look symmetric. In reversed time the scores
        are mirrored. Both `levels` and the result run over (sample, level).
        """
        shares, scores = self._shares, -self._scores if self._table.backwards else self._scores
        least = scores.min(axis=1, keepdims=True)
        scores = np.maximum.accumulate(np.where(shares > 0, scores, least), axis=1)
        step: Array = np.cumsum(np.diff(scores, prepend=least) > 0, axis=1)
        heights = totals_by_row(step, shares, shares.shape[1])
        middles = np.take_along_axis(heights.cumsum(axis=1) - heights / 2, step, axis=1)

        after = np.sum(middles[:, None] < levels[..., None], axis=2)
        ends = np.array([after - 1, after]).clip(0, shares.shape[1] - 1)
        (x0, x1), (y0, y1) = (np.take_along_axis(a[None], ends, 2) for a in (middles, scores))
        return y0 + (y1 - y0) * np.where(x1 > x0, (levels - x0) / (x1 - x0), 0)

    def _areas(self) -> Array:
        """The area under the survival curve beyond each column that has a share of the values."""
        later = (self._shares * self._scores)[:, :0:-1].cumsum(axis=1)[:, ::-1]
        return later - self._table.survival * self._scores[:, :-1]

    def _greenwood(self) -> Array:
        """The variance of the mean of the scores, Σ A²d/(r(r − d)), where d of r units fail."""
        hazard, failures = self._table.hazard(), self._table.failures
        terms = (self._areas() * hazard) ** 2 / (failures * (1 - hazard))
        return np.sum(terms, axis=1, where=(failures > 0) & (hazard < 1))

    def _overlooked(self) -> Array:
        """The variance that thin risk sets may hide, over Greenwood's."""
        if not self._table.is_truncated:
            return np.zeros(len(self.size))
        # They come early, so they scale the whole area beyond the first value.
        first = (self._shares[:, :-1] > 0).argmax(axis=1)
        area = self._scores[np.arange(len(first)), first]
        return area**2 * unseen_variance(self._table)[:, -1] * self.size

    def _open_in_cells(self) -> Array:
        """The most that the mean would move if any one cell's units all lay at an end of it.

        Under a smooth density, the errors of the cells' middles cancel to less than that.
        """
        lower, upper, shares = self._lower, self._upper, self._shares
        moves = np.where((shares > 0) & ~self._is_below, shares * (upper - lower) / 2, 0)
        if not moves.any():
            return np.zeros(len(moves))
        cell = np.cumsum(np.diff(upper, prepend=np.nan) != 0, axis=1) - 1
        return totals_by_row(cell, moves, moves.shape[1]).max(axis=1)

    def _open_below(self) -> Array:
        """How far the mean would fall if what lies below the lowest limit lay at 0.

        If that limit is not above 0, nothing bounds those values, and so it is infinite.
        """
        has_floor = (self._upper >= 0) if self._discrete else (self._upper > 0)
        return self._expected(np.where(self._is_below, np.where(has_floor, self._upper, np.inf), 0))


def _cells(table: RiskTable, discrete: bool) -> tuple[Array, Array]:
    """The least and the greatest value of each column, and then of the units that outlast them."""
    left = np.c_[table.left, table.right[:, -1]]
    right = np.c_[table.right, np.full(len(left), np.inf)]
    lower, upper = (-right, -left) if table.backwards else (left, right)
    return lower + discrete, upper  # The cell (k − 1, k] holds only the count k.
