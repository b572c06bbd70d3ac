"""The engine's results, as records of arrays. A sample is one column of one group."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from enum import IntEnum
from functools import partial
from itertools import compress
from typing import Any, NamedTuple, Self

import numpy as np
import scipy

from .._families import Ending, Fit
from .._nulls import Verdict
from .._request import Request
from .._types import Array
from .records import filled, map_arrays, side_by_side, taken
from .status import Flags, Status

METHODS_USED = ("table", "monte-carlo", "conditional", "bootstrap", "asymptotic")


class Sizes(NamedTuple):
    n: Array
    n_missing: Array
    n_censored: Array
    #: The units that were set apart as zeros. Only a result's own `n` includes them.
    zeros: Array

    @classmethod
    def blank(cls, samples: int) -> Self:
        return cls(*np.zeros((4, samples), np.int64))


class Departure(IntEnum):
    """How the data differ from a rejected fit. The last four are relative to that fit."""

    pile = 0
    outliers = 1
    two_modes = 2
    skewed_right = 3
    skewed_left = 4
    long_tails = 5
    short_tails = 6


class Extremes(NamedTuple):
    """The outliers at one end. If only the other end has any, there are 0 units and no values."""

    units: Array
    least: Array
    greatest: Array


class Departures(NamedTuple):
    """Each sample's departure, with the numbers that describe it. Those it has no use for are NaN.

    Values are in the data's own unit. With regressors, they are moved to the regressors' mean.
    """

    #: A `Departure`, or −1 for none.
    kind: Array
    #: The value of a pile, or the place of the dip between two modes.
    value: Array
    #: The units in a pile.
    units: Array
    #: The share of the sample in a pile, or below the dip.
    share: Array
    low: Extremes
    high: Extremes

    @classmethod
    def none(cls, samples: int) -> "Departures":
        value, units, share, *ends = np.full((9, samples), np.nan)
        kind = np.full(samples, -1, np.int8)
        return cls(kind, value, units, share, Extremes(*ends[:3]), Extremes(*ends[3:]))

    @classmethod
    def of(cls, kind: Departure, where: Array, **numbers: Any) -> "Departures":
        """One kind of departure, for the samples of a mask."""
        kept: dict[str, Any] = {name: np.where(where, x, np.nan) for name, x in numbers.items()}
        return cls.none(len(where))._replace(kind=np.where(where, np.int8(kind), -1), **kept)

    def otherwise(self, others: "Departures") -> "Departures":
        """These departures, and the others for the samples that have none."""
        return map_arrays(partial(np.where, self.kind >= 0), self, others)


class Fits(NamedTuple):
    #: The fit as it is reported, with no slopes. With regressors, it holds at their mean.
    fit: Fit
    coefficients: Array
    n_parameters: Array
    #: These are worked out only for `compare`, and the first also to combine families.
    loglik: Array
    gap: Array
    gap_upper: Array
    #: For `estimate`, the p-value of `hazard`, where that may be small enough to warn of.
    pvalue: Array
    #: For `estimate`, the least entry or the greatest cutoff, if that hides a part of the values.
    conditional_on: Array
    #: For `compare`, those of the fits that some test rejects before any adjustment.
    departures: Departures

    @classmethod
    def of(cls, fit: Fit, coefficients: Array, n_parameters: Array) -> Self:
        unknown, departures = np.full((5, len(fit.loc)), np.nan), Departures.none(len(fit.loc))
        return cls._make([fit, coefficients, n_parameters, *unknown, departures])

    @property
    def aic(self) -> Array:
        return -2 * self.loglik + 2 * self.n_parameters

    @classmethod
    def blank(cls, request: Request, samples: int) -> Self:
        unknown = dict.fromkeys(request.distribution.parameters, np.nan)
        fit = request.family.member(samples, **unknown).ended(Ending.overflow)
        fit.ending[:] = Ending.nothing_estimated
        coefficients = np.full((samples, len(request.covariate_labels)), np.nan)
        return cls.of(fit, coefficients, np.zeros(samples, np.int64))


class Judgement(NamedTuple):
    verdict: Verdict
    #: An index into `METHODS_USED`, or −1 where there is no p-value.
    method: Array
    #: The share of the replicates that had no fit.
    dropped: Array
    #: With `adjust`, whether the statistic lies beyond every replicate.
    is_at_floor: Array

    @classmethod
    def blank(cls, samples: int) -> Self:
        verdict = Verdict._make([*np.full((4, samples), np.nan), np.zeros(samples, np.int64)])
        nothing = np.zeros(samples), np.zeros(samples, bool)
        return cls(verdict, np.full(samples, -1, np.int8), *nothing)


class TestResults(NamedTuple):
    judgement: Judgement
    flags: Flags
    #: Whether the user has yet to be told that a test passed with little power.
    little_power: Array
    #: Whether the test suits the censoring of every sample. If not, the result leaves it out.
    applies: Array
    #: For a test that compares levels, the names of those that it leaves out, or None.
    left_out: Array

    @classmethod
    def blank(cls, samples: int) -> Self:
        no, yes = np.zeros(samples, bool), np.ones(samples, bool)
        return cls(
            Judgement.blank(samples), Flags.none(samples), no, yes, np.empty(samples, object)
        )


class Limits(NamedTuple):
    estimate: Array
    lower: Array
    upper: Array
    flags: Flags
    #: Whether the result rests on how the failures were rounded, which the call does not say.
    direction_matters: Array

    @classmethod
    def blank(cls, samples: int) -> Self:
        return cls._make(
            [*np.full((3, samples), np.nan), Flags.none(samples), np.zeros(samples, bool)]
        )


class Outcome(NamedTuple):
    sizes: Sizes
    fits: Fits
    #: `TestResults` or `Limits`, with a column for each test or quantity.
    results: Any

    @classmethod
    def blank(cls, request: Request, samples: int) -> Self:
        """The outcome of samples that have no values at all."""
        blank = (Limits if request.estimation else TestResults).blank(samples)
        blank.flags.status[:] = Status.too_few
        results = side_by_side([blank] * len(request.names))
        return cls(Sizes.blank(samples), Fits.blank(request, samples), results)


class Finding(NamedTuple):
    """An outcome together with the request that it answers."""

    request: Request
    outcome: Outcome

    @classmethod
    def of(cls, request: Request, outcome: Outcome) -> Self:
        """The finding, without the tests that do not suit every sample."""
        if request.estimation or (applies := outcome.results.applies.all(axis=0)).all():
            return cls(request, outcome)
        request = replace(request, tests=tuple(compress(request.tests, applies)))
        return cls(request, outcome._replace(results=taken(outcome.results, np.s_[:, applies])))


class BlockResult(NamedTuple):
    """What is kept of a block once it has been worked on, and its data can be dropped."""

    samples: Array
    fits: Fits
    #: A record with flags for each test or quantity that was worked on, by its index.
    results: dict[int, Any]


class BucketResult(NamedTuple):
    samples: Array
    sizes: Sizes
    #: These say why a sample is in no block.
    flags: Flags
    blocks: list[BlockResult]


def collect(
    request: Request, buckets: list[BucketResult], blanks: Sequence[Callable[[int], Any]]
) -> tuple[Sizes, Fits, list[Any]]:
    """The sizes, fits and results in the samples' order. `blanks` make each empty result."""
    count = sum(len(bucket.samples) for bucket in buckets)
    blocks = [block for bucket in buckets for block in bucket.blocks]
    sizes = filled(Sizes.blank(count), ((b.samples, b.sizes) for b in buckets))
    flags, results = filled(Flags.none(count), ((b.samples, b.flags) for b in buckets)), []
    for index, blank in enumerate(blanks):
        unfilled = blank(count)._replace(flags=map_arrays(np.copy, flags))
        pieces = ((b.samples, b.results[index]) for b in blocks if index in b.results)
        results.append(filled(unfilled, pieces))
    fits = filled(Fits.blank(request, count), ((b.samples, b.fits) for b in blocks))
    if request.leaves_out_zeros:  # The likelihood has a binomial factor for their share.
        counts = np.array([sizes.zeros, sizes.n])
        fits.loglik[:] += scipy.special.xlogy(counts, counts / counts.sum(axis=0)).sum(axis=0)
        fits.n_parameters[:] += 1
    return sizes, fits, results
