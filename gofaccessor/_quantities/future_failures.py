"""The number of a sample's survivors that fail within a further time."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np
import scipy

from .._data import Design, Intervals, linear_predictor
from .._families import Fit
from .._families.base import POSITIVE
from .._fitting import displaced
from .._limits import LimitSearch, by_likelihood_ratio, value_at_chance
from .._limits.prediction import mixed_percentiles, normal_scores
from .._math import batches
from .._types import Array
from .quantity import Quantity, Range, Words


@dataclass(frozen=True, eq=False)
class FutureFailures(Quantity):
    """ψ = Σp over the survivors, where p = 1 − S(t + Δ)/S(t). `point` is Δ."""

    argument, point_range, point_has_unit = "failures_within", (0, np.inf), True
    is_prediction = True
    picture = "forecast"
    domain = POSITIVE
    why_undefined = (
        "there are no survivors, so no unit is left to fail. For new units, ask for cdf="
    )

    #: These run over (sample, survivor), and the design over (sample, regressor, survivor).
    ages: Array = field(default_factory=lambda: np.zeros((1, 0)))
    units: Array = field(default_factory=lambda: np.zeros((1, 0)))
    design: Array | None = None

    def check(self, arguments: Collection[str]) -> None:
        for name in ("at", "versus", "survived"):
            if name in arguments:
                raise ValueError(
                    f"failures_within counts each survivor from its own age, with its own "
                    f"regressors, so it does not go with {name}=. Ask for it in a call of its own"
                )
        if {"event", "upper", "rank"}.isdisjoint(arguments) or "cutoff" in arguments:
            raise ValueError(
                "failures_within counts the survivors that will fail, and these data have none. "
                "Give the units that are still running as rows too, marked by event=, and no "
                "cutoff=. For the share of new units that will fail, ask for cdf="
            )

    def for_block(
        self, data: Intervals, design: Design | None, at: Array, versus: Array | None
    ) -> Self:
        units = data.units * (data.upper == np.inf)
        # Moving the survivors to the front lets the other columns be dropped.
        order = np.argsort(units == 0, axis=1, kind="stable")
        order = order[:, : np.count_nonzero(units, axis=1).max(initial=1)]
        ages, units = (np.take_along_axis(each, order, axis=1) for each in (data.lower, units))
        basis = None if data.design is None else np.take_along_axis(data.design, order[:, None], 2)
        spread = super().for_block(data, design, at[:, :0], versus)
        return replace(spread, ages=ages, units=units, design=basis)

    def measured_from(self, origin: Array) -> Self:
        return replace(self, ages=self.ages - origin[:, None])

    @property
    def survivors(self) -> Array:
        return self.units.sum(axis=1)

    def formula(self, rows: Array, fit: Fit) -> Array:
        return self.survivors[rows] / (1 + np.exp(-self.formula_on_line(rows, fit)))

    def formula_on_line(self, rows: Array, fit: Fit) -> Array:
        """The log-odds of the share that fails."""
        log_odds = np.empty(len(rows))
        for some in batches(len(rows), self.ages.shape[1]):
            units, hazard = self.units[rows[some]], self._hazards(rows[some], fit.take(some))
            failing = np.einsum("ri,ri->r", units, -np.expm1(-hazard))
            log_odds[some] = np.log(failing) - np.log(np.einsum("ri,ri->r", units, np.exp(-hazard)))
        return log_odds

    def from_line(self, on_line: Array) -> Array:
        return self.survivors / (1 + np.exp(-on_line))

    def _hazards(self, rows: Array, fit: Fit) -> Array:
        """The cumulative hazard that each survivor meets in the further time."""
        ends = [self.ages[rows], self.ages[rows] + self.as_column(self.point[rows])]
        if self.design is not None:
            shift = -linear_predictor(self.design[rows], fit.slopes)
            ends = [displaced(self.distribution, end, shift) for end in ends]
        now, later = (self.distribution.cumulative_hazard(end, fit) for end in ends)
        return np.where(self.units[rows] > 0, (later - now).clip(min=0), 0)

    def limits(self, data: Intervals, mle: Fit, tail: float) -> LimitSearch:
        """Prediction limits for the count itself."""
        rows = np.arange(len(mle.loc))
        found = by_likelihood_ratio(self, data, mle, rows, scipy.special.ndtr(normal_scores(tail)))
        # The outermost points carry so little weight that the end of the range can stand in.
        expected = found.value
        expected[:, 0] = np.nan_to_num(expected[:, 0])
        expected[:, -1] = np.fmin(expected[:, -1], self.survivors)

        chances = -np.expm1(-self._hazards(rows, mle))
        trials = (self.units * chances).sum(axis=1) ** 2 / (self.units * chances**2).sum(axis=1)
        limits = LimitSearch.blank((len(rows), 2))
        limits.value[:] = mixed_percentiles(expected, np.rint(trials), self.survivors, tail)
        limits.is_rough[:] = np.any(found.is_rough[:, 1:-1], axis=1, keepdims=True)
        return limits

    def without_failures(
        self, data: Intervals, all_survived: Array, tail: float
    ) -> tuple[Array, Array]:
        # The chance of such a sample is itself a confidence distribution, which has no lower tail.
        chances = scipy.special.ndtr(-normal_scores(tail))
        expected = np.column_stack([value_at_chance(self, data, all_survived, c) for c in chances])
        upper = mixed_percentiles(expected, self.survivors, self.survivors, tail)[:, 1]
        return 0 * upper, np.column_stack([0 * upper, upper])

    def is_beyond(self, covered: Range, estimate: float) -> bool:
        return True

    def label(self, words: Words) -> str:
        return f"more failures within {words.value(self.point.item())}"
