"""Weibull lives with a share that never fails, from two populations, or with two ways to fail."""

from collections.abc import Mapping
from itertools import product
from types import MappingProxyType

import numpy as np

from ..._data import Intervals, Outline
from ..._types import Array
from ..base.fit import POSITIVE, PROBABILITY, Fit, Tails
from ..continuous.extreme_value import WEIBULL
from .distribution import NO_SHARE, TwoWeibulls
from .likelihood import COMPETING, LIMITED, MIXTURE

_BOTH_MODES = dict.fromkeys(["shape1", "scale1", "shape2", "scale2"], POSITIVE)


class Limited(TwoWeibulls):
    """S = 1 − share + share·S₁ (Meeker 1987)."""

    name, kind, climbs = "weibull_limited", LIMITED, 3
    parameters = MappingProxyType({"share": PROBABILITY, "shape": POSITIVE, "scale": POSITIVE})

    def parts(self, data: Intervals, fit: Fit) -> tuple[Array, Array]:
        share = fit.shape[:, None]
        never = np.where(data.upper == np.inf, np.log1p(-share), -np.inf)
        return np.log(share) + WEIBULL.log_chances(data, self.modes(fit)[0]), never

    def tails(self, y: Array, fit: Fit) -> Tails:
        share, mode = fit.shape[:, None], WEIBULL.tails_at(y, self.modes(fit)[0])
        return Tails(
            np.log(share) + mode.log_cdf,
            np.logaddexp(np.log1p(-share), np.log(share) + mode.log_sf),
        )

    def quantile(self, hazard: Array, fit: Fit) -> Array:
        cdf = np.minimum(-np.expm1(-hazard) / fit.shape[:, None], 1)
        own = np.where(fit.shape[:, None] > 1 - 2 * NO_SHARE, hazard, -np.log1p(-cdf))
        return WEIBULL.quantile(own, self.modes(fit)[0])

    def mean(self, fit: Fit) -> Array:
        return np.where(fit.shape > 1 - 2 * NO_SHARE, WEIBULL.mean(self.modes(fit)[0]), np.inf)

    def starts(self, data: Intervals, known: Fit | None, fixed: Mapping[str, float]) -> list[Fit]:
        outline, starts = Outline.of(data), []
        failed = -np.expm1(-outline.hazard[:, -1])
        for share in (failed + (1 - failed) * more for more in (0.01, 0.2, 0.7)):
            mode = _through(outline, 0, 1, 0, share)
            starts.append(self.of(share, mode, mode))
        return starts


class Mixture(TwoWeibulls):
    """S = share·S₁ + (1 − share)·S₂."""

    name, kind, climbs = "weibull_mixture", MIXTURE, 12
    parameters = MappingProxyType({"share": PROBABILITY, **_BOTH_MODES})
    failures_for_limits = 30, 1000

    def parts(self, data: Intervals, fit: Fit) -> tuple[Array, Array]:
        first, second = (WEIBULL.log_chances(data, mode) for mode in self.modes(fit))
        return np.log(fit.shape)[:, None] + first, np.log1p(-fit.shape)[:, None] + second

    def tails(self, y: Array, fit: Fit) -> Tails:
        first, second = (np.array(WEIBULL.tails_at(y, mode)) for mode in self.modes(fit))
        share = fit.shape[:, None]
        return Tails(*np.logaddexp(np.log(share) + first, np.log1p(-share) + second))

    def quantile(self, hazard: Array, fit: Fit) -> Array:
        own = [WEIBULL.quantile(hazard, mode) for mode in self.modes(fit)]
        return self.between(hazard, np.minimum(*own), np.maximum(*own), fit)

    def mean(self, fit: Fit) -> Array:
        first, second = (WEIBULL.mean(mode) for mode in self.modes(fit))
        return first + np.where(fit.shape > 1 - 2 * NO_SHARE, 0, (1 - fit.shape) * (second - first))

    def starts(self, data: Intervals, known: Fit | None, fixed: Mapping[str, float]) -> list[Fit]:
        """The failures split into early and late, and a narrow mode within a broad one."""
        outline, starts = Outline.of(data), []
        failed, whole = -np.expm1(-outline.hazard[:, -1]), _through(outline, 0, 1, 0, 1)
        for split in (0.08, 0.2, 0.35, 0.5, 0.7, 0.85, 0.95):
            share = split * failed
            early, late = (
                _through(outline, 0, split, 0, share),
                _through(outline, split, 1, share, 1),
            )
            starts.append(self.of(share, early, late))
        broad = whole._replace(scale=1.3 * whole.scale)
        for middle in (0.15, 0.35, 0.55, 0.75, 0.9):
            narrow = Fit.of(len(failed), np.log(outline.at(middle)[0]), whole.scale / 4)
            starts.append(self.of(0.25 * failed, narrow, broad))
        return starts

    def in_order(self, fit: Fit) -> Fit:
        return self.swapped(fit, fit.loc > fit.extra[:, 0])


class Competing(TwoWeibulls):
    """S = S₁·S₂."""

    name, kind, climbs = "weibull_competing", COMPETING, 8
    parameters = MappingProxyType(_BOTH_MODES)

    def parts(self, data: Intervals, fit: Fit) -> tuple[Array, Array]:
        first, second = self.modes(fit)
        return (
            WEIBULL.log_chances(data, first) + WEIBULL.tails_at(data.lower, second).log_sf,
            WEIBULL.tails_at(data.upper, first).log_sf + WEIBULL.log_chances(data, second),
        )

    def tails(self, y: Array, fit: Fit) -> Tails:
        first, second = (WEIBULL.tails_at(y, mode) for mode in self.modes(fit))
        log_cdf = np.logaddexp(first.log_cdf, first.log_sf + second.log_cdf)
        return Tails(log_cdf, first.log_sf + second.log_sf)

    def quantile(self, hazard: Array, fit: Fit) -> Array:
        low, high = (
            np.minimum(*(WEIBULL.quantile(part, mode) for mode in self.modes(fit)))
            for part in (hazard / 2, hazard)
        )
        return self.between(hazard, low, high, fit)

    def mean(self, fit: Fit) -> Array:
        """∫x e⁻ᴴ dH, by the trapezoid rule in log H."""
        step = 0.04
        hazard = np.exp(np.arange(-25, 6, step))
        return self.quantile(hazard[None], fit) @ (step * hazard * np.exp(-hazard))

    def starts(self, data: Intervals, known: Fit | None, fixed: Mapping[str, float]) -> list[Fit]:
        """A flatter mode that gives the early failures, and a steeper one the late."""
        outline, starts = Outline.of(data), []
        whole = _through(outline, 0, 1, 0, 1)
        for flatter, steeper in product((1.3, 3), (1.3, 2.5, 5, 12)):
            early, late = (
                Fit.of(len(x), np.log(x) - spread * np.log(0.6 * hazard), spread)
                for (x, hazard), spread in (
                    (outline.at(0.3 / flatter), whole.scale * flatter),
                    (outline.at(0.95), whole.scale / steeper),
                )
            )
            starts.append(self.of(0.5, early, late))
        return starts

    def in_order(self, fit: Fit) -> Fit:
        return self.swapped(fit, fit.scale < fit.extra[:, 1])


def _through(
    outline: Outline, first: float, last: float, low: Array | float, high: Array | float
) -> Fit:
    """A Weibull through this stretch of the failures, over which the CDF would go low to high."""
    failed, points = -np.expm1(-outline.hazard[:, -1]), []
    for share in first + (last - first) * np.array([0.15, 0.85]):
        cdf = (share * failed - low) / np.subtract(high, low)
        points.append((np.log(outline.at(share)[0]), np.log(-np.log1p(-cdf))))
    (x0, y0), (x1, y1) = points
    overall = np.log(outline.x[:, -1] / outline.at(0)[0])
    spread = np.maximum((x1 - x0) / (y1 - y0), overall / 100)  # ties would leave it none
    return Fit.of(len(failed), x1 - spread * y1, spread)


WEIBULL_LIMITED, WEIBULL_MIXTURE, WEIBULL_COMPETING = Limited(), Mixture(), Competing()
