"""Distributions with two modes, which are both Weibulls, both normals or both lognormals.

A fit's `loc` and `scale` are the first mode's, as in a fit of that mode alone. Its shapes are the
first mode's share, and the second mode's `loc` and `scale`.
"""

from abc import abstractmethod
from types import MappingProxyType
from typing import Any, NamedTuple, Self, cast

import numpy as np
import scipy

from ..._data import Form, Intervals
from ..._math import solve_increasing
from ..._types import Array
from ..base import PROBABILITY, Distribution, Domain, Family, Fit, Tails
from ..base.quadrature import HAZARDS, expectation
from ..continuous import Continuous

#: In the limit of one mode, this share is left over for the second mode.
NO_SHARE = 1e-9


class Modes(NamedTuple):
    """A fit as the first mode's share, and a fit for each mode."""

    share: Array
    first: Fit
    second: Fit

    @classmethod
    def of(cls, fit: Fit) -> Self:
        share, loc, scale = fit.shapes.T
        rest = fit.shapes[:, :0], fit.slopes, fit.ending, fit.at_bound
        return cls(share, Fit(fit.loc, fit.scale, *rest), Fit(loc, scale, *rest))

    @property
    def is_one_mode(self) -> Array:
        return self.share > 1 - 2 * NO_SHARE


def two_modes(share: Array | float, first: Fit, second: Fit) -> Fit:
    return Fit.of(first.loc, first.scale, [share, second.loc, second.scale])


class TwoModes(Distribution):
    """Two members of one family, which has only a location and a scale on its axis."""

    def __init__(self, of: Family) -> None:
        self.mode = cast(Continuous, of.distribution)
        self.support = self.mode.support
        self.parameters = MappingProxyType(self._domains())

    def _domains(self) -> dict[str, Domain]:
        own = self.mode.parameters.items()
        return {name + suffix: domain for suffix in "12" for name, domain in own}

    @abstractmethod
    def parts(self, data: Intervals, fit: Fit) -> tuple[Array, Array]:
        """The log-chance that each unit ended as it did by the first mode, and by the second."""

    def log_chances(self, data: Intervals, fit: Fit) -> Array:
        return np.logaddexp(*self.parts(data, fit))

    def log_density(self, x: Array, fit: Fit) -> Array:
        return self.log_chances(Intervals(x, x, np.ones(1), Form.EXACT), fit)

    @property
    def shapes(self) -> tuple[str, ...]:
        return tuple(self.parameters)

    def standard_member(self, fit: Fit) -> Fit:
        return fit

    def estimates(self, fit: Fit) -> dict[str, Array]:
        modes = Modes.of(fit)
        every = {"share": np.where(modes.is_one_mode, 1, modes.share)}
        for suffix, mode in (("", modes.first), ("1", modes.first), ("2", modes.second)):
            every |= {name + suffix: values for name, values in self.mode.estimates(mode).items()}
        return {name: every[name] for name in self.parameters}

    def from_estimates(self, **estimates: Any) -> Fit:
        def mode(suffix: str) -> Fit:
            own = {n: estimates.get(n + suffix, estimates.get(n)) for n in self.mode.parameters}
            return self.mode.from_estimates(**own)

        share = np.minimum(estimates.get("share", 0.5), 1 - NO_SHARE)
        return two_modes(share, mode("1"), mode("2"))

    def quantile_between(self, hazard: Array, low: Array, high: Array, fit: Fit) -> Array:
        """The quantiles within these bounds, found in log x, where log H is nearly linear."""

        def log_hazard(log_x: Array) -> Array:
            return np.log(self.cumulative_hazard(np.exp(log_x), fit))

        return np.exp(solve_increasing(log_hazard, np.log(hazard), np.log(low), np.log(high)))


class Limited(TwoModes):
    """Only a share of the units can fail: S = 1 − share + share·S₁ (Meeker 1987)."""

    def _domains(self) -> dict[str, Domain]:
        return {"share": PROBABILITY, **self.mode.parameters}

    def parts(self, data: Intervals, fit: Fit) -> tuple[Array, Array]:
        share, mode, _ = Modes.of(fit)
        never = np.where(data.upper == np.inf, np.log1p(-share)[:, None], -np.inf)
        return np.log(share)[:, None] + self.mode.log_chances(data, mode), never

    def tails(self, y: Array, fit: Fit) -> Tails:
        share, mode, _ = Modes.of(fit)
        log_cdf, log_sf = np.log(share)[:, None] + np.array(self.mode.tails_at(y, mode))
        return Tails(log_cdf, np.logaddexp(np.log1p(-share)[:, None], log_sf))

    def quantile(self, hazard: Array, fit: Fit) -> Array:
        modes = Modes.of(fit)
        cdf = np.minimum(-np.expm1(-hazard) / modes.share[:, None], 1)
        own = np.where(modes.is_one_mode[:, None], hazard, -np.log1p(-cdf))
        return self.mode.quantile(own, modes.first)

    def mean(self, fit: Fit) -> Array:
        modes = Modes.of(fit)
        return np.where(modes.is_one_mode, self.mode.mean(modes.first), np.inf)


class Mixture(TwoModes):
    """Each unit comes from one of two populations: S = share·S₁ + (1 − share)·S₂."""

    def _domains(self) -> dict[str, Domain]:
        return {"share": PROBABILITY, **super()._domains()}

    def parts(self, data: Intervals, fit: Fit) -> tuple[Array, Array]:
        share, *modes = Modes.of(fit)
        first, second = (self.mode.log_chances(data, mode) for mode in modes)
        return np.log(share)[:, None] + first, np.log1p(-share)[:, None] + second

    def tails(self, y: Array, fit: Fit) -> Tails:
        share, *modes = Modes.of(fit)
        first, second = (np.array(self.mode.tails_at(y, mode)) for mode in modes)
        share = share[:, None]
        return Tails(*np.logaddexp(np.log(share) + first, np.log1p(-share) + second))

    def quantile(self, hazard: Array, fit: Fit) -> Array:
        own = [self.mode.quantile(hazard, mode) for mode in Modes.of(fit)[1:]]
        return self.quantile_between(hazard, np.minimum(*own), np.maximum(*own), fit)

    def mean(self, fit: Fit) -> Array:
        modes = Modes.of(fit)
        first, second = self.mode.mean(modes.first), self.mode.mean(modes.second)
        return first + np.where(modes.is_one_mode, 0, (1 - modes.share) * (second - first))

    def are_apart(self, fit: Fit, n: Array) -> Array:
        """Whether each mode has ten of the n units, and 99% of one lie below 95% of the other."""
        share, first, second = Modes.of(fit)
        end = self.mode.quantile(-np.log([[0.01]]), first)
        start = self.mode.quantile(-np.log([[0.95]]), second)
        return (end < start)[:, 0] & (n * np.minimum(share, 1 - share) >= 10)


class NormalMixture(Mixture):
    """A mixture of two normals, on x or on log x."""

    @property
    def locations(self) -> tuple[str, ...]:
        return "mu1", "mu2"

    def shifted(self, fit: Fit, shift: Array) -> Fit:
        return fit._replace(loc=fit.loc + shift, shapes=fit.shapes + np.outer(shift, [0, 1, 0]))

    def share_held_wide(self, fit: Fit) -> Array:
        """The share of the units that are in a mode whose σ stopped at its least value."""
        share, mu1, sigma1, mu2, sigma2 = fit.is_at_bound(len(self.parameters)).T
        # A mode that has no share, or no place, is at a limit of another kind.
        first = Modes.of(fit).share
        return ~share * ((sigma1 & ~mu1) * first + (sigma2 & ~mu2) * (1 - first))

    def standard_member(self, fit: Fit) -> Fit:
        return self.shifted(fit, -fit.loc)

    def in_unit(self, fit: Fit, step: float) -> dict[str, Array]:
        share, *modes = Modes.of(fit)
        modes = [self.mode.from_estimates(**self.mode.in_unit(mode, step)) for mode in modes]
        return self.estimates(two_modes(share, *modes))

    def quantile(self, hazard: Array, fit: Fit) -> Array:
        """The quantiles, found in the first mode's standard units and from the nearer tail.

        A search for a limit asks for hundreds, so this leaves out all that `tails_at` checks.
        """
        share, first, second = Modes.of(fit)
        log_share, log_rest = np.log(share)[:, None], np.log1p(-share)[:, None]
        side = np.where(hazard < np.log(2), 1, -1)
        log_tail = np.where(side > 0, np.log(-np.expm1(-hazard)), -hazard)
        # An upper tail is the lower tail of the mirror image.
        gap = side * ((second.loc - first.loc) / first.scale)[:, None]
        ratio = (second.scale / first.scale)[:, None]

        def normal_score(y: Array) -> Array:
            own = scipy.special.log_ndtr([y, (y - gap) / ratio])
            return scipy.special.ndtri_exp(np.logaddexp(log_share + own[0], log_rest + own[1]))

        z = scipy.special.ndtri_exp(log_tail) + 0 * gap
        low, high = np.sort([z, gap + ratio * z], axis=0)
        return self.mode.restore(side * solve_increasing(normal_score, z, low, high), first)


class Competing(TwoModes):
    """Each unit fails by whichever Weibull mode comes first: S = S₁·S₂. The share plays no part."""

    def parts(self, data: Intervals, fit: Fit) -> tuple[Array, Array]:
        _, first, second = Modes.of(fit)
        by_first = (
            self.mode.log_chances(data, first) + self.mode.tails_at(data.lower, second).log_sf
        )
        by_second = self.mode.tails_at(data.upper, first).log_sf + self.mode.log_chances(
            data, second
        )
        return by_first, by_second

    def tails(self, y: Array, fit: Fit) -> Tails:
        first, second = (self.mode.tails_at(y, mode) for mode in Modes.of(fit)[1:])
        log_cdf = np.logaddexp(first.log_cdf, first.log_sf + second.log_cdf)
        return Tails(log_cdf, first.log_sf + second.log_sf)

    def quantile(self, hazard: Array, fit: Fit) -> Array:
        _, *modes = Modes.of(fit)
        low = np.minimum(*(self.mode.quantile(hazard / 2, mode) for mode in modes))
        high = np.minimum(*(self.mode.quantile(hazard, mode) for mode in modes))
        return self.quantile_between(hazard, low, high, fit)

    def mean(self, fit: Fit) -> Array:
        """The mean of ∫₀ˣS over the steeper mode's lives x, where S is the flatter mode's survival.

        That integral is an incomplete gamma function.
        """
        _, first, second = Modes.of(fit)
        tables, is_steeper = np.array([first.table(), second.table()]), first.scale < second.scale
        steep, flat = (Fit.of(*t.T) for t in np.where(is_steeper[:, None], tables, tables[::-1]))
        of_flat = self.mode.cumulative_hazard(self.mode.quantile(HAZARDS, steep), flat)
        return self.mode.mean(flat) * expectation(
            scipy.special.gammainc(flat.scale[:, None], of_flat)
        )
