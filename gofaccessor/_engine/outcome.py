"""The engine's results, as arrays."""

from enum import IntEnum

import numpy as np

from .._families.family import Fit
from .._math.jit import Array
from .._nulls.null import Verdict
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

_BY_TEST = *Verdict._fields, "status", "method"


class Outcome:
    """Arrays over samples, and over (samples, tests). A sample is one column of one group."""

    def __init__(self, samples: int, request: Request) -> None:
        self.tests = tests = list(request.tests)
        self.loglik, self.n_parameters = np.full(samples, np.nan), np.zeros(samples, np.int64)
        self.n, self.n_missing, self.n_censored = np.zeros((3, samples), np.int64)
        self.fit = Fit.of(samples, np.nan, np.nan, np.nan)
        #: The statistic of every plain test that is needed, parts of combined ones included.
        self.plain = {p.key: np.full(samples, np.nan) for test in tests for p in test.components}
        shape = samples, len(tests)
        self.status = np.zeros(shape, np.int8)
        self.statistic, self.pvalue = np.full((2, *shape), np.nan)
        self.critical_lower, self.critical_upper = np.full((2, *shape), np.nan)
        #: An index into `METHODS_USED`, or −1 where there is no p-value.
        self.method = np.full(shape, -1, np.int8)
        self.n_sim = np.zeros(shape, np.int64)

    @property
    def pending(self) -> Array:
        """Where a statistic still awaits its p-value."""
        return (self.status <= Status.ties) & (self.method < 0)

    def record(self, samples: Array, test: int, verdict: Verdict, method: str) -> None:
        for name, values in verdict._asdict().items():
            getattr(self, name)[samples, test] = values
        self.method[samples, test] = METHODS_USED.index(method)

    def keep(self, tests: Array) -> None:
        """Drop the tests where this mask is false."""
        self.tests = [test for test, kept in zip(self.tests, tests, strict=True) if kept]
        for name in _BY_TEST:
            setattr(self, name, getattr(self, name)[:, tests])

    def arrays(self) -> dict[str, Array]:
        """Everything that results are made from, by name. Each has one row per sample."""
        names = "n", "n_missing", "n_censored", "loglik", "n_parameters", *_BY_TEST
        return {name: getattr(self, name) for name in names} | self.fit._asdict()
