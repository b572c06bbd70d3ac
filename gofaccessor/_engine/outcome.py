"""The engine's results, as arrays."""

from collections.abc import Mapping
from itertools import compress

import numpy as np

from .._catalogue.records import WeightedChiSquares
from .._families import Ending, Fit
from .._nulls.null import Null, Verdict, judge
from .._request import Request
from .._statistics.life_table import BINS
from .._types import Array
from .status import Status

METHODS_USED = ("table", "monte-carlo", "conditional", "bootstrap", "asymptotic")

_BY_SAMPLE = "n", "n_missing", "n_censored", "loglik", "n_parameters", "noise_ratio"
_BY_TEST = *Verdict._fields, "status", "detail", "method", "dropped"


class Outcome:
    """Arrays over samples, and over (samples, tests). A sample is one column of one group."""

    def __init__(self, samples: int, request: Request) -> None:
        self.tests = tests = list(request.tests)
        #: The names along the second axis: of the tests, or of the quantities to estimate.
        self.names = [item.name for item in request.quantities or request.tests]
        self.alpha = request.alpha
        self.loglik, self.n_parameters = np.full(samples, np.nan), np.zeros(samples, np.int64)
        self.n, self.n_missing, self.n_censored = np.zeros((3, samples), np.int64)
        self.fit = Fit.of(samples, *[np.nan] * (3 + request.family.extra_shapes))
        self.fit.ending[:] = Ending.nothing_estimated
        self.coefficients = np.full((samples, len(request.covariate_labels)), np.nan)
        #: How much censoring adds to the noise in `ad`, where that was computed.
        self.noise_ratio = np.zeros(samples)
        #: The statistic of every plain test that is needed, parts of combined ones included.
        self.measured = {p.key: np.full(samples, np.nan) for t in tests for p in t.components}
        has_weights = any(isinstance(test.asymptotic, WeightedChiSquares) for test in tests)
        #: The weights of `hazard`'s own null, and the degrees of freedom that they have.
        self.weights = np.empty((samples * has_weights, BINS))
        self.freedom = np.empty(len(self.weights))
        shape = samples, len(self.names)
        #: Each quantity's estimate, and its lower and upper limit.
        self.limits = np.full((3, samples, len(request.quantities)), np.nan)
        self.status = np.zeros(shape, np.int8)
        #: More to say about a status.
        self.detail = np.empty(shape, object)
        self.statistic, self.pvalue = np.full((2, *shape), np.nan)
        self.critical_lower, self.critical_upper = np.full((2, *shape), np.nan)
        #: An index into `METHODS_USED`, or −1 where there is no p-value.
        self.method = np.full(shape, -1, np.int8)
        self.n_sim = np.zeros(shape, np.int64)
        #: The share of replicates that had no fit.
        self.dropped = np.zeros(shape)
        #: The `Route` to each p-value that is still awaited.
        self.pending = np.zeros(shape, np.int8)

    def flag(self, samples: Array, tests: Array | int, status: Status, detail: str = "") -> None:
        """Give a status, unless there is one already."""
        if len(samples):
            where = np.ix_(samples, np.atleast_1d(tests))
            is_new = self.status[where] == Status.ok
            self.status[where] = np.where(is_new, status, self.status[where])
            self.detail[where] = np.where(is_new, np.array(detail, object), self.detail[where])

    def record(self, samples: Array, test: int, nulls: Mapping[str, Null], method: str) -> None:
        """Judge these samples' statistics by these nulls, which are keyed by `Test.key`."""
        record = self.tests[test]
        statistics = {part.key: self.measured[part.key][samples] for part in record.components}
        verdict = judge(record, nulls, statistics, self.alpha)
        for name, values in verdict._asdict().items():
            getattr(self, name)[samples, test] = values
        self.method[samples, test] = METHODS_USED.index(method)
        self.pending[samples, test] = 0

    def keep(self, tests: Array) -> None:
        """Drop the tests where this mask is false."""
        self.tests = list(compress(self.tests, tests))
        self.names = list(compress(self.names, tests))
        for name in (*_BY_TEST, "pending"):
            setattr(self, name, getattr(self, name)[:, tests])

    def arrays(self) -> dict[str, Array]:
        """Everything that results are made from, by name, with a row per sample.

        Those with two dimensions have a column per test.
        """
        arrays = {name: getattr(self, name) for name in (*_BY_SAMPLE, *_BY_TEST)}
        estimates = *self.fit[:3], *self.fit.extra.T, self.fit.ending, *self.coefficients.T
        if self.limits.shape[2]:
            arrays |= {f"limit{index}": values for index, values in enumerate(self.limits)}
        return arrays | {f"estimate{index}": values for index, values in enumerate(estimates)}
