"""What the named families of counts share."""

from abc import abstractmethod
from collections.abc import Callable
from typing import Any

import numpy as np
import scipy

from ..._data import Moments, middles
from ..._math import LARGEST_COUNT, batches, least_whole_number
from ..._types import Array
from ..base import Distribution, Fit, Fitter, Problem, Tails, sorted_exponentials

#: Up to this many balls per unit, a sample with a given sum is quickest to draw from an urn.
MOST_BALLS = 50
_MOST_ADDED_UP = 1024
# The sum for a survivor's mean has a term for each count, and cancels if few units survive.
_MOST_TERMS, _LEAST_SURVIVAL = 10**5, 1e-6


class Counts(Distribution):
    discrete = True
    support = (0.0, np.inf)

    def quantile(self, hazard: Array, fit: Fit) -> Array:
        return self.least_count(hazard, fit, guess=0 * hazard)

    def least_count(self, hazard: Array, fit: Fit, guess: Array) -> Array:
        """The least count whose cumulative hazard reaches this."""
        hazard = np.broadcast_to(hazard, (len(fit.loc), hazard.shape[1]))
        short = np.reshape(self.ends(fit)[0], (-1, 1)) - np.ones(hazard.shape)
        is_wanted = (hazard > 0) & fit.succeeded[:, None]
        counts = least_whole_number(
            lambda k, _: ~(self.cumulative_hazard(k, fit) < hazard),
            np.where(np.abs(guess) < LARGEST_COUNT, guess, 0),
            short,
            enough=np.where(is_wanted, np.inf, short + 1),
        )
        return np.where(np.isnan(hazard), np.nan, counts)

    def mean_excess(self, age: Array, hazard: Array, fit: Fit) -> Array:
        """The mean less the age, plus the sum of the CDF below the age, over the survival there."""
        count, survival = age.max(initial=-np.inf) - self.bottom, np.exp(-hazard[:, 0])
        if not count <= _MOST_TERMS:
            return np.full(len(age), np.nan)
        excess = self.mean(fit) - age[:, 0]
        for some in batches(int(max(count, 0)), len(age)):
            below = age - 1 - np.arange(some.start, some.stop)
            excess = excess + np.exp(self.tails_at(below, fit).log_cdf).sum(axis=1)
        return np.where(survival > _LEAST_SURVIVAL, excess / survival, np.nan)


def count_fitter(start: Callable[[Moments], Fit], **settings: Any) -> Fitter:
    """A fitter that starts by the method of moments: `start` turns moments into a member."""

    def starts(problem: Problem) -> list[Fit]:
        distribution, data, _, truth = problem
        if truth is not None:
            return [truth]
        mean, sd = Moments.of(middles(data.lower + 1, data.upper), data.units)
        return [start(Moments(np.maximum(mean, distribution.support[0] + 0.01), sd))]

    return Fitter(starts, needs_spread=False, **settings)


class CountsByRatio(Counts):
    """Counts from 0, whose probabilities follow from a simple formula for P(k)/P(k − 1)."""

    @abstractmethod
    def log_chance_of_zero(self, fit: Fit) -> Array: ...

    @abstractmethod
    def ratios(self, k: Array, fit: Fit) -> Array:
        """P(k)/P(k − 1)."""

    @abstractmethod
    def each_tail(self, y: Array, fit: Fit) -> Tails:
        """The tails, worked out for each count separately, which suits large or sparse counts."""

    def quantile(self, hazard: Array, fit: Fit) -> Array:
        return self.least_count(hazard, fit, guess=self.approximate_quantile(hazard, fit))

    def tails(self, y: Array, fit: Fit) -> Tails:
        """The tails, as sums of the counts' chances where most up to the largest are wanted."""
        top = np.max(y, initial=0, where=y < np.inf)
        is_dense = top < min(4 * y.shape[1], _MOST_ADDED_UP)
        if not is_dense or (self.log_chance_of_zero(fit) < -600).any():
            return self.each_tail(y, fit)
        # Counts run down the rows, so that the sums act on long vectors.
        members = fit.once_if_alike()
        count = len(members.loc)
        chances = np.empty((int(top) + 3, count))
        chances[0], chances[1] = 0, np.exp(self.log_chance_of_zero(members))
        chances[2:-1] = self.ratios(np.arange(1.0, top + 1)[:, None], members)
        np.cumprod(chances[1:-1], axis=0, out=chances[1:-1])
        chances[-1] = np.exp(self.each_tail(np.full((count, 1), top), members).log_sf[:, 0])
        if (chances[-1] < 1e-280).any():
            return self.each_tail(y, fit)
        cdf, sf = chances.cumsum(axis=0), chances[::-1].cumsum(axis=0)[::-1]
        places = (np.fmin(y, top).clip(min=-1) + 1).astype(np.intp) * count
        places += np.arange(count)[:, None]
        return Tails(np.log(cdf).take(places), np.log(sf[1:]).take(places))

    def draw_by_table(self, rng: np.random.Generator, n: int, fit: Fit) -> Array | None:
        """Sorted samples by inverting a table of the CDF, or None if that would be too long."""
        member, tops = fit.take(slice(1)), _MOST_ADDED_UP / 2.0 ** np.arange(5)
        enough = tops[self.each_tail(tops[None], member).log_sf[0] < -36]
        if not len(enough):
            return None
        hazards = self.cumulative_hazard(np.arange(enough[-1])[None], member)[0]
        return np.searchsorted(hazards, sorted_exponentials(rng, (len(fit.loc), n))).astype(float)


def wilson_hilferty(hazard: Array, mean: Array, variance: Array) -> Array:
    """Rough quantiles of counts: Wilson and Hilferty's, for a gamma with these moments."""
    shape, scale = np.maximum(mean**2 / variance, 1)[:, None], (variance / mean)[:, None]
    root = 1 - 1 / (9 * shape) - scipy.special.ndtri_exp(-hazard) / (3 * np.sqrt(shape))
    return np.floor(shape * scale * np.maximum(root, 0) ** 3)


class SufficientSum(Counts):
    """A distribution whose samples, given their sum, do not depend on its one parameter."""

    @abstractmethod
    def draw_given_sum(self, rng: np.random.Generator, size: tuple[int, int], total: int) -> Array:
        """Unsorted samples from the conditional distribution, given that each sums to `total`."""
