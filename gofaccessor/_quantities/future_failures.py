"""The number of a sample's survivors, and of any planned units, that fail in a further time."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np
import scipy

from .._data import Design, Intervals
from .._families import Family, Fit
from .._families.base import POSITIVE
from .._fitting import displaced
from .._fitting.log_likelihood import LogLikelihood
from .._fitting.regressors import by_chain_rule
from .._limits import LimitSearch, by_likelihood_ratio, value_at_chance
from .._limits.prediction import mixed_percentiles, normal_scores
from .._math import Evaluation, batches, symmetric
from .._math.differences import differentiate
from .._runtime import in_seconds, number_between
from .._types import Array
from .quantity import Quantity, Range, Words


@dataclass(frozen=True, eq=False)
class FutureFailures(Quantity):
    """ψ = Σp over the units at risk. `point` is the further time, Δ.

    A survivor of age t has p = 1 − S(min(t + Δ, until))/S(t). A unit that enters service after a
    time a has p = F(min(Δ − a, until)).
    """

    argument, point_range, point_has_unit = "failures_within", (0, np.inf), True
    qualifiers = "until", "planned"
    is_prediction = is_slow = True
    picture = "forecast"
    domain = POSITIVE
    why_undefined = (
        "there are no survivors, so no unit is left to fail. For new units, ask for cdf="
    )

    until: Array = field(default_factory=lambda: np.full(1, np.inf))
    #: These run over (sample, unit at risk), and the design over (sample, regressor, unit at risk).
    #: A failure counts between the two ages, of which a planned unit's first is −∞. Until
    #: `for_block` adds the survivors, they hold only the planned units, as they are today.
    ages: Array = field(default_factory=lambda: np.zeros((1, 0)))
    last_ages: Array = field(default_factory=lambda: np.zeros((1, 0)))
    units: Array = field(default_factory=lambda: np.zeros((1, 0)))
    design: Array | None = None
    #: The times ahead at which the planned units enter service.
    starts: Array = field(default_factory=lambda: np.zeros((1, 0)))
    #: Whether a sample has units, but none that can fail in time to count.
    is_over: Array = field(default_factory=lambda: np.zeros(1, bool))

    @classmethod
    def all_asked(
        cls, family: Family, wanted: Mapping[str, Any], survived: float | None
    ) -> list[Quantity]:
        until, (starts, units) = last_age(wanted["until"]), _schedule(wanted["planned"])
        quantities: list[Quantity] = []
        for within in cls.points(wanted[cls.argument]):
            asked = cls.asked(family, within, survived)
            quantities.append(
                replace(
                    asked,
                    name=asked.name + f" until {until:.15g}" * (until < np.inf),
                    until=np.array([until]),
                    ages=np.full((1, len(starts)), -np.inf),
                    last_ages=-starts[None],
                    units=units[None],
                    starts=starts[None],
                )
            )
        return quantities

    def check(self, arguments: Collection[str]) -> None:
        for name in ("at", "versus", "survived"):
            if name in arguments:
                raise ValueError(
                    f"failures_within counts each survivor from its own age, with its own "
                    f"regressors, so it does not go with {name}=. Ask for it in a call of its own"
                )
        for name in ("covariates", "factors"):
            if name in arguments and "planned" in arguments:
                raise ValueError(
                    f"planned does not go with {name}=, as the planned units' own are not known. "
                    "Leave it out, and ask for their share that fails with cdf= and at="
                )
        if {"event", "upper", "rank", "planned"}.isdisjoint(arguments) or "cutoff" in arguments:
            raise ValueError(
                "failures_within counts the survivors that will fail, and these data have none. "
                "Give the units that are still running as rows too, marked by event=, and no "
                "cutoff=. For the share of new units that will fail, ask for cdf="
            )

    def for_block(
        self, data: Intervals, design: Design | None, at: Array, versus: Array | None
    ) -> Self:
        spread = super().for_block(data, design, at[:, :0], versus)
        survivors = data.units * (data.upper == np.inf)
        ages, within = np.hstack([data.lower, spread.ages]), spread.point[:, None]
        last_ages = np.hstack(
            [data.lower + self.as_column(spread.point), spread.last_ages + within]
        )
        last_ages = np.minimum(last_ages, spread.until[:, None])
        if self.distribution.discrete:
            last_ages = np.floor(last_ages)
        units = np.hstack([survivors, spread.units * (spread.starts < within)]) * (last_ages > ages)
        is_over = ~units.any(axis=1) & (survivors.any(axis=1) | bool(self.units.size))
        # Moving the units at risk to the front lets the other columns be dropped.
        order = np.argsort(units == 0, axis=1, kind="stable")
        order = order[:, : np.count_nonzero(units, axis=1).max(initial=1)]
        ages, last_ages, units = (np.take_along_axis(a, order, 1) for a in (ages, last_ages, units))
        basis = None if data.design is None else np.take_along_axis(data.design, order[:, None], 2)
        return replace(
            spread, ages=ages, last_ages=last_ages, units=units, design=basis, is_over=is_over
        )

    def measured_from(self, origin: Array) -> Self:
        ages, last_ages = self.ages - origin[:, None], self.last_ages - origin[:, None]
        return replace(self, ages=ages, last_ages=last_ages, until=self.until - origin)

    @property
    def at_risk(self) -> Array:
        return self.units.sum(axis=1)

    def formula(self, rows: Array, fit: Fit) -> Array:
        expected = self.at_risk[rows] / (1 + np.exp(-self.formula_on_line(rows, fit)))
        return np.where(self.is_over[rows], 0, expected)

    def formula_on_line(self, rows: Array, fit: Fit) -> Array:
        """The log-odds of the share that fails."""
        log_odds = np.empty(len(rows))
        for some in batches(len(rows), self.ages.shape[1]):
            units, hazard = self.units[rows[some]], self._hazards(rows[some], fit.take(some))
            failing = np.einsum("ri,ri->r", units, -np.expm1(-hazard))
            log_odds[some] = np.log(failing) - np.log(np.einsum("ri,ri->r", units, np.exp(-hazard)))
        return log_odds

    def from_line(self, on_line: Array) -> Array:
        return self.at_risk / (1 + np.exp(-on_line))

    def derivatives(
        self, likelihood: LogLikelihood, rows: Array, points: Array, spacing: Array
    ) -> tuple[Array, Array, Array]:
        if self.design is None:
            return super().derivatives(likelihood, rows, points, spacing)
        # Differences in every pair of slopes would take a time that is cubic in their number.
        found, spacing = Evaluation.at(points), likelihood.unit_spacing(spacing)
        for some in batches(len(rows), self.ages.shape[1] * (1 + spacing.shape[1]) ** 2):
            own = self._by_units(likelihood, rows[some], points[some], spacing[some])
            found.value[some], found.gradient[some], found.hessian[some] = own
        return found.value, found.gradient, found.hessian

    def _by_units(
        self, likelihood: LogLikelihood, rows: Array, points: Array, spacing: Array
    ) -> tuple[Array, Array, Array]:
        """The same, from each unit's differences in the few variables that it depends on."""
        assert self.design is not None
        log_odds = self.on_line(rows, likelihood.fit_at(rows, points))
        # The smaller of the two shares keeps more digits, so its differences are the ones taken.
        most_fail, share = log_odds > 0, scipy.special.expit(-np.abs(log_odds))[:, None]
        weights = self.units[rows] / (self.at_risk[rows, None] * share)

        def parts_of_share(places: Array, offsets: Array) -> Array:
            fit = likelihood.fit_beside(rows[places], points[places], offsets)
            hazard = self._hazards(rows, fit)
            chances = np.where(most_fail[places, None], np.exp(-hazard), -np.expm1(-hazard))
            return weights[places] * chances

        _, first, second = differentiate(parts_of_share, np.arange(len(rows)), 0 * spacing, spacing)
        predictor = spacing.shape[1] - 1
        first, second = by_chain_rule(first, second, self.design[rows], predictor)
        first = np.delete(first, predictor, axis=1)
        second = symmetric(np.delete(np.delete(second, predictor, axis=1), predictor, axis=2))
        # With g and H as the share p's derivatives over p, its log-odds have the gradient g/(1 − p)
        # and the Hessian (H − gg′(1 − 2p)/(1 − p))/(1 − p).
        second -= first[:, :, None] * (first * (1 - 2 * share) / (1 - share))[:, None]
        factor = np.where(most_fail[:, None], -1, 1) / (1 - share)
        return log_odds, factor * first, factor[:, :, None] * second

    def _hazards(self, rows: Array, fit: Fit) -> Array:
        """The cumulative hazard that each unit meets in the further time.

        `fit` may run through the rows several times, and then so does the result.
        """
        every = np.resize(rows, len(fit.loc))
        ends = [self.ages[every], self.last_ages[every]]
        if self.design is not None:
            slopes = fit.slopes.reshape(len(every) // len(rows), len(rows), -1).swapaxes(0, 1)
            shift = -(slopes @ self.design[rows]).swapaxes(0, 1).reshape(len(every), -1)
            ends = [displaced(self.distribution, end, shift) for end in ends]
        now, later = (self.distribution.cumulative_hazard(end, fit) for end in ends)
        return np.where(self.units[every] > 0, (later - now).clip(min=0), 0)

    def limits(self, data: Intervals, mle: Fit, tail: float) -> LimitSearch:
        """Prediction limits for the count itself."""
        rows = np.arange(len(mle.loc))
        found = by_likelihood_ratio(self, data, mle, rows, scipy.special.ndtr(normal_scores(tail)))
        # The outermost points carry so little weight that the end of the range can stand in.
        expected = found.value
        expected[:, 0] = np.nan_to_num(expected[:, 0])
        expected[:, -1] = np.fmin(expected[:, -1], self.at_risk)

        chances = -np.expm1(-self._hazards(rows, mle))
        trials = (self.units * chances).sum(axis=1) ** 2 / (self.units * chances**2).sum(axis=1)
        limits = LimitSearch.blank((len(rows), 2))
        limits.value[:] = mixed_percentiles(expected, np.rint(trials), self.at_risk, tail)
        limits.is_rough[:] = np.any(found.is_rough[:, 1:-1], axis=1, keepdims=True)
        limits.value[self.is_over], limits.is_rough[self.is_over] = 0, False
        return limits

    def without_failures(
        self, data: Intervals, all_survived: Array, tail: float
    ) -> tuple[Array, Array]:
        # The chance of such a sample is itself a confidence distribution, which has no lower tail.
        chances = scipy.special.ndtr(-normal_scores(tail))
        expected = np.column_stack([value_at_chance(self, data, all_survived, c) for c in chances])
        upper = mixed_percentiles(expected, self.at_risk, self.at_risk, tail)[:, 1]
        upper[self.is_over] = 0
        return 0 * upper, np.column_stack([0 * upper, upper])

    @property
    def depends_on_zeros(self) -> bool:
        return bool(np.isneginf(self.ages).any())

    def among_all(self, value: Array, zeros: Array) -> Array:
        raise ValueError(
            "planned does not go with zeros='apart'. If a 0 is a failure in the first period, say "
            "so with resolution= and rounding='down' instead"
        )

    def is_beyond(self, covered: Range, estimate: float) -> bool:
        return bool(self.until.item() > covered.most)

    def label(self, words: Words) -> str:
        label = f"more failures within {words.value(self.point.item())}"
        terms = [f"up to age {words.value(until)}" for until in self.until if until < np.inf]
        if planned := self.units[self.starts < self.point].sum():
            terms.append(f"with {planned:,.0f} planned unit{'s' * int(planned > 1)}")
        return f"{label} ({', '.join(terms)})" if terms else label

    def subject(self, words: Words) -> str:
        return f"the number of {self.label(words).replace('more', 'further', 1)}"


def last_age(until: Any) -> float:
    """The argument `until` as a number, which is infinite if it was not given."""
    return np.inf if until is None else number_between("until", in_seconds(until), 0, np.inf)


def _schedule(planned: Any) -> tuple[Array, Array]:
    """The times ahead at which the planned units enter service, and their numbers."""
    example = "as in {0.5: 1000, 1.5: 1200}"
    if planned is not None and (not hasattr(planned, "items") or getattr(planned, "ndim", 1) != 1):
        raise TypeError(
            "planned must be a dict or a Series from the time ahead to the number of units, "
            f"{example}, not a {type(planned).__name__}"
        )
    starts, units = [], []
    for ahead, count in () if planned is None else planned.items():
        starts.append(number_between("planned: a time ahead", in_seconds(ahead), -np.inf, np.inf))
        units.append(number_between("planned: a number of units", count, -np.inf, np.inf))
        if starts[-1] < 0 or units[-1] < 0 or not units[-1].is_integer():
            raise ValueError(
                f"planned must map times ahead, from 0, to whole numbers of units, {example}, not "
                f"{ahead} to {count}"
            )
    return np.array(starts), np.array(units)
