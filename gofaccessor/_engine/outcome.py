"""The engine's results, as arrays."""

from enum import IntEnum

import numpy as np

from .._families.fit import Fit
from .._nulls.null import Verdict
from .._types import Array
from .request import Request


class Status(IntEnum):
    ok = 0
    ties = 1
    too_few = 2
    constant = 3
    out_of_support = 4
    not_finite = 5
    no_fit = 6


METHODS_USED = ("table", "monte-carlo", "conditional", "bootstrap", "asymptotic")

_BY_SAMPLE = "n", "n_missing", "n_censored", "loglik", "n_parameters", "detail", "noise_ratio"
_BY_TEST = *Verdict._fields, "status", "method"


class Outcome:
    """Arrays over samples, and over (samples, tests). A sample is one column of one group."""

    def __init__(self, samples: int, request: Request) -> None:
        self.tests = tests = list(request.tests)
        self.loglik, self.n_parameters = np.full(samples, np.nan), np.zeros(samples, np.int64)
        self.n, self.n_missing, self.n_censored = np.zeros((3, samples), np.int64)
        self.fit = Fit.of(samples, *[np.nan] * (3 + request.family.extra_shapes))
        self.coefficients = np.full((samples, len(request.covariate_labels)), np.nan)
        #: More to say about a sample's status.
        self.detail = np.empty(samples, object)
        #: How much censoring adds to the noise in `ad`, where that was computed.
        self.noise_ratio = np.zeros(samples)
        #: The statistic of every plain test that is needed, parts of combined ones included.
        self.plain = {p.key: np.full(samples, np.nan) for test in tests for p in test.components}
        shape = samples, len(tests)
        self.status = np.zeros(shape, np.int8)
        self.statistic, self.pvalue = np.full((2, *shape), np.nan)
        self.critical_lower, self.critical_upper = np.full((2, *shape), np.nan)
        #: An index into `METHODS_USED`, or −1 where there is no p-value.
        self.method = np.full(shape, -1, np.int8)
        self.n_sim = np.zeros(shape, np.int64)
        #: Where a statistic still awaits its p-value.
        self.pending = np.zeros(shape, bool)

    def record(self, samples: Array, test: int, verdict: Verdict, method: str) -> None:
        for name, values in verdict._asdict().items():
            getattr(self, name)[samples, test] = values
        self.method[samples, test] = METHODS_USED.index(method)
        self.pending[samples, test] = False

    def keep(self, tests: Array) -> None:
        """Drop the tests where this mask is false."""
        self.tests = [test for test, kept in zip(self.tests, tests, strict=True) if kept]
        for name in (*_BY_TEST, "pending"):
            setattr(self, name, getattr(self, name)[:, tests])

    def arrays(self) -> dict[str, Array]:
        """Everything that results are made from, by name, with a row per sample.

        Those with two dimensions have a column per test.
        """
        arrays = {name: getattr(self, name) for name in (*_BY_SAMPLE, *_BY_TEST)}
        estimates = *self.fit[:3], *self.fit.extra.T, *self.coefficients.T
        return arrays | {f"estimate{index}": values for index, values in enumerate(estimates)}
