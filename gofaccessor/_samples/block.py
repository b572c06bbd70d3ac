"""A block holds one sorted sample per row. Observed groups and replicates are both blocks."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from enum import StrEnum
from functools import wraps
from typing import Any, TypeVar

import numpy as np

from .._data import Intervals
from .._families import Distribution, Family, Fit, Tails
from .._fitting import fit_complete, log_likelihood, maximum_likelihood
from .._math import VALUES_PER_BATCH, block_exp
from .._types import Array

T = TypeVar("T")

_MOST_ROWS = 2**11

DEFAULT_T0 = 0.5


def rows_per_block(n: int) -> int:
    return min(max(VALUES_PER_BATCH // max(n, 1), 1), _MOST_ROWS)


class Kind(StrEnum):
    """The kinds of data that a statistic can be defined for."""

    COMPLETE = "complete"
    COVARIATES = "covariates"
    CENSORED = "right-censored"
    CONSECUTIVE = "consecutive ranks"
    RANKS = "any ranks"
    ROUNDED = "rounded"
    HALFWAY = "halfway cells"
    #: Any data at all, taken as they were recorded.
    INTERVALS = "intervals"


def shared(function: Callable[..., T]) -> Callable[..., T]:
    """Compute something about a block once, however many statistics ask for it."""

    @wraps(function)
    def remembered(block: "Block", *args: Hashable) -> T:
        key = function, args
        if key not in block.memo:
            block.memo[key] = function(block, *args)
        return block.memo[key]

    return remembered


@dataclass(eq=False)
class Block:
    family: Family
    scheme: "Scheme"
    x: Array
    #: For right-censored samples, true where a value is a failure.
    event: Array | None = None
    #: How many units have each value. None means one each.
    units: Array | None = None
    #: For replicates, the member of the family that they were drawn from.
    truth: Fit | None = None
    #: The fit and the standardised values. Replicates are fitted only if a statistic needs it.
    fitted: tuple[Fit, Array] | None = None
    #: One uint64 per row, which randomised statistics mix with the sample's values.
    seeds: Array | None = None
    t0: float = DEFAULT_T0
    memo: dict[Hashable, Any] = field(default_factory=dict, repr=False)

    def fit_once(self) -> tuple[Fit, Array]:
        self.fitted = self.fitted or self.scheme.fit(self)
        return self.fitted

    @property
    def distribution(self) -> Distribution:
        return self.family.distribution

    @property
    def fit(self) -> Fit:
        return self.fit_once()[0]

    @property
    def y(self) -> Array:
        """The values standardised by their fit."""
        return self.fit_once()[1]

    @property
    @shared
    def intervals(self) -> Intervals:
        return self.scheme.intervals(self)

    @property
    def mle(self) -> Fit:
        """The maximum likelihood fit. It differs from `fit` for complete normal samples."""
        complete = Kind.COMPLETE in self.scheme.kinds
        return self.family.fitter.as_mle(self.fit, self.scheme.n) if complete else self.fit

    @property
    @shared
    def log_likelihood(self) -> Array:
        return log_likelihood(self.distribution, self.intervals, self.mle)

    @property
    @shared
    def tails(self) -> Tails:
        return self.distribution.tails(self.y, self.fit)

    @property
    @shared
    def u(self) -> Array:
        """The fitted CDF at each value."""
        return block_exp(self.tails.log_cdf)


@dataclass(eq=False)
class Scheme:
    """How n units were observed, and so how to fit them and how to replicate them.

    This base class is the complete sample.
    """

    n: int

    # These members describe what was observed.

    @property
    def kinds(self) -> tuple[Kind, ...]:
        return (Kind.COMPLETE,)

    @property
    def is_as_recorded(self) -> bool:
        """Whether a column of the block is a row of the data, which may stand for many units."""
        return Kind.INTERVALS in self.kinds

    @property
    def width(self) -> int:
        """The number of values in a row."""
        return self.n

    @property
    def effective_n(self) -> int:
        """How many values count towards a test's smallest n."""
        return self.width

    def intervals(self, block: Block) -> Intervals:
        return Intervals.exact(block.x, block.distribution.discrete)

    def fit(self, block: Block) -> tuple[Fit, Array]:
        return fit_complete(block.family, block.x, block.truth)

    def ranks(self) -> Array:
        return np.arange(1, self.n + 1)

    def empirical_cdf(self, block: Block) -> Array:
        """The empirical CDF just after each value."""
        return np.broadcast_to(self.ranks() / self.n, block.x.shape)

    def positions(self, block: Block) -> Array:
        """Plotting positions: the middle of each jump, and NaN for a value with none."""
        positions = self.empirical_cdf(block) - 0.5 / self.n
        return last_of_each_run(block.x, positions) if block.distribution.discrete else positions

    def cells(self, x: Array) -> Array:
        """For discrete or rounded values, the whole number that labels the cell holding x."""
        return x

    def upper_edge(self, cells: Array, distribution: Distribution) -> Array:
        return cells

    # These members say how to draw replicates.

    @property
    def invariant(self) -> bool:
        """Whether a change of location and scale leaves the scheme as it is."""
        return True

    @property
    def estimated(self) -> bool:
        """Whether the scheme was itself estimated from the sample."""
        return False

    @property
    def key(self) -> Hashable:
        fields = (v.tobytes() if isinstance(v, np.ndarray) else v for v in vars(self).values())
        return type(self).__name__, *fields

    def for_replicates(self, block: Block) -> "Scheme":
        return self

    def quickest(self, distribution: Distribution, fit: Fit) -> "Scheme":
        """The cheapest scheme that gives the same statistics for replicates of this one fit."""
        return self

    def within_horizon(self, block: Block) -> Block:
        """Censor replicates at the largest time in the sample that they replicate."""
        return block

    def fingerprint(self, distribution: Distribution, fit: Fit) -> list[float]:
        """Numbers that set one sample's null apart from another's, besides the fit's shapes.

        They are 0 and 1 wherever the null does not depend on them, so rescaling x changes nothing.
        """
        return [fit.loc.item(), fit.scale.item()]

    def draw(self, family: Family, rng: np.random.Generator, fit: Fit) -> Block:
        return Block(family, self, family.distribution.draw(rng, self.n, fit))


class Incomplete(Scheme):
    """A scheme that is fitted by its interval likelihood."""

    def fit(self, block: Block) -> tuple[Fit, Array]:
        fit = maximum_likelihood(block.family, block.intervals, block.truth)
        edges = self.upper_edge(self.cells(block.x), block.distribution)
        return fit, block.distribution.standardize(edges, fit)


def last_of_each_run(x: Array, values: Array, otherwise: float = np.nan) -> Array:
    """`values` at the last place in each run of equal x, and `otherwise` elsewhere."""
    return np.where(np.diff(x, axis=1, append=np.inf) != 0, values, otherwise)


def run_sizes(x: Array, units: Array | None = None) -> Array:
    """The units in each run of equal sorted values at the run's last place, and 0 elsewhere."""
    counted = np.arange(1, x.shape[1] + 1) if units is None else units.cumsum(axis=1)
    so_far = np.maximum.accumulate(last_of_each_run(x, counted, 0.0), axis=1)
    return np.diff(so_far, axis=1, prepend=0)
