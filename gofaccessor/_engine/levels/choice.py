"""Chooses the levels that a test compares, and names those that it leaves out."""

from collections.abc import Iterator
from functools import cached_property
from operator import itemgetter

import numpy as np

from ..._data import Intervals
from ..._math import alike
from ..._request import Request
from ..._runtime import first_few
from ..._samples.levels import may_be_fitted_alone, number_the_levels, with_design
from ..._statistics.levels import log_likelihoods_alone
from ..._types import Array
from ..describe import Description


class Levels:
    """The levels of some rows of a bucket."""

    def __init__(self, request: Request, description: Description, rows: Array) -> None:
        assert description.intervals is not None and description.regressors is not None
        self._request, self._bucket, self._rows = request, description.bucket, rows
        self._regressors = description.regressors.values[rows]
        self.data = description.intervals.take(rows)
        self.samples = description.bucket.samples[rows]
        #: Each column's level.
        self.numbers = number_the_levels(self._regressors)

    @cached_property
    def fitted_alone(self) -> Array:
        """Which columns hold units at a level that can be fitted alone."""
        family, data = self._request.family, self.data
        units = data.units * may_be_fitted_alone(family, data, self.numbers)
        values = log_likelihoods_alone(family, data._replace(units=units), self.numbers)
        return (units > 0) & ~np.isnan(np.take_along_axis(values, self.numbers, axis=1))

    def count(self, kept: Array) -> Array:
        """The number of levels that each row keeps."""
        is_kept = np.zeros(kept.shape, bool)
        is_kept[kept.nonzero()[0], self.numbers[kept]] = True
        return is_kept.sum(axis=1)

    def by_design(self, kept: Array, among: Array) -> Iterator[tuple[Array, Intervals]]:
        """Each set of rows whose kept columns have one design, and their data level by level."""
        order = np.lexsort((self.data.units, self.numbers, ~kept))
        units = np.take_along_axis(self.data.units * kept, order, axis=1)
        regressors = np.take_along_axis(self._regressors * kept[:, None], order[:, None], axis=2)
        for same in alike(np.hstack([units, regressors.reshape(len(units), -1)]), among):
            row, columns = same[0], order[same, : np.count_nonzero(kept[same[0]])]
            numbers = self.numbers[row, columns[0]]
            _, firsts, levels = np.unique(numbers, return_index=True, return_inverse=True)
            data = self.data.map(itemgetter((same[:, None], columns)))
            yield same, with_design(data, levels, regressors[row][:, firsts])

    def left_out(self, kept: Array, among: Array) -> Array:
        """For each row, the names of the levels that are not kept, or None if all are."""
        is_left_out, names = (self.data.units > 0) & ~kept, np.empty(len(kept), object)
        for row in np.flatnonzero(is_left_out.any(axis=1) & among):
            columns = np.flatnonzero(is_left_out[row])
            columns = columns[np.unique(self.numbers[row, columns], return_index=True)[1]]
            names[row] = first_few((self._name(row, c) for c in columns), len(columns), most=5)
        return names

    def _name(self, row: np.integer, column: np.integer) -> str:
        given, place = self._bucket.companions, (self._rows[row], column)
        parts = [str(labels[int(given[key][place])]) for key, labels in self._bucket.levels.items()]
        for index, label in enumerate(self._request.covariate_labels):
            parts.append(f"{label}={given[f'covariates[{index}]'][place]:g}")
        return parts[0] if len(parts) == 1 else f"({', '.join(parts)})"
