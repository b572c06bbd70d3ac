"""One distribution fitted to one sample: all that a panel needs to draw it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._statistics.hazard import Residuals
from .._statistics.life_table import HazardScale
from .._types import Array
from .estimate import Estimate
from .models import FittedModel
from .observed import MOST_MARKERS, Observed, thinned


@dataclass(eq=False)
class Curve:
    """A fit and its data, on the axis's scale: in its unit, and without the engine's shift."""

    model: FittedModel
    sample: int
    observed: Observed
    #: The label and the colour that matplotlib draws the curve with.
    label: str
    color: str
    #: Whether probabilities are conditional on truncation, as the estimate's are. If they are not,
    #: the fit supplies the share of units that the estimate knows nothing of.
    conditional: bool = False

    def __post_init__(self) -> None:
        self.request, self.view = self.model.request, self.model.views[self.sample]
        self.discrete = self.view.distribution.discrete
        self.scale = HazardScale(self.view.distribution, backwards=self.observed.cutoff is not None)

    def hazard(self, x: Array) -> Array:
        """The cumulative hazard, which runs from the top down for data with a cutoff."""
        return self.scale.at(self.observed.to_engine(np.reshape(x, (1, -1))), self.view.fit)[0]

    def x_at(self, hazard: Array) -> Array:
        return self.observed.from_engine(self.scale.where(hazard.reshape(1, -1), self.view.fit)[0])

    @cached_property
    def hidden_hazard(self) -> float:
        """The cumulative hazard before the estimate begins, which is 0 without truncation."""
        if not (self.request.given.is_left_truncated or self.request.given.has("cutoff")):
            return 0
        return self.hazard(np.array(self.observed.estimate.given)).item()

    @property
    def bottom(self) -> float:
        """The largest value at which the fit's CDF is 0."""
        lowest = np.ravel(self.view.distribution.ends(self.view.fit)[0])[0]
        return self.observed.from_engine(lowest - self.discrete)

    @property
    def _skipped(self) -> float:
        return self.hidden_hazard if self.conditional else 0

    def cdf(self, x: Array) -> Array:
        hazard = (self.hazard(x) - self._skipped).clip(min=0)
        return np.exp(-hazard) if self.scale.backwards else -np.expm1(-hazard)

    def quantile(self, p: Array) -> Array:
        return self.x_at(self._skipped - (np.log(p) if self.scale.backwards else np.log1p(-p)))

    def density(self, x: Array) -> Array:
        shifted = self.observed.to_engine(x[None])
        log_density = self.view.distribution.log_density(shifted, self.view.fit)[0]
        is_observable = self.hazard(x) >= self._skipped
        return (
            np.nan_to_num(np.exp(log_density + self._skipped)) * is_observable * self.observed.step
        )

    @cached_property
    def life_table(self) -> Residuals:
        return self.view.life_table()

    @cached_property
    def estimate(self) -> Estimate:
        estimate = self.observed.estimate
        if self.conditional or not self.hidden_hazard:
            return estimate
        share = self.cdf(np.array(estimate.given)).item()
        return estimate.between(0, share) if self.scale.backwards else estimate.between(share, 1)

    @cached_property
    def points(self) -> tuple[Array, Array]:
        """Plotting positions: the middle of each exact value's jump, or an interval's top."""
        left, right, before, after, failures, _ = self.estimate
        is_exact = left == right
        # Tied values get a point each, as long as they are few enough to tell apart.
        copies = np.where(is_exact, np.rint(failures).clip(min=1), 1).astype(np.int64)
        share = np.where(is_exact, 0.5 / copies, 0.0)
        if not self.request.given.has("upper", "below"):
            share = np.where(is_exact, share, 0.5 / failures.clip(min=1))  # The band expects this.
        if copies.sum() > MOST_MARKERS:
            share, copies = np.where(is_exact, 0.5, share), np.ones_like(copies)
        if self.request.given.has("rank"):
            copies[~is_exact] = 0
        place = np.repeat(np.arange(len(right)), copies)
        from_top = np.repeat(np.cumsum(copies), copies) - 1 - np.arange(len(place))
        positions = after[place] - (after - before)[place] * share[place] * (2 * from_top + 1)
        shown = thinned(len(place))
        return right[place][shown], positions[shown]
