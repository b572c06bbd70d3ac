"""What the catalogue says about a test."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from .._samples import Block, Kind
from .._statistics.levels import Model
from .._types import Array
from .ties import ties_for_averages

Statistic = Callable[[Block], Array]
Tail = Literal["upper", "lower", "two-sided"]
#: A test rejects when the statistic times one of its signs is large.
SIGNS: dict[Tail, tuple[int, ...]] = {"upper": (1,), "lower": (-1,), "two-sided": (-1, 1)}
#: A function of the sample sizes and of the fitted values of the family's `param`.
OfSize = Callable[[Array, Array], Array | float]


@dataclass(frozen=True)
class StandardNormal:
    """The statistic tends to N(0, 1)."""


@dataclass(frozen=True)
class ChiSquare:
    """The statistic over `factor` is χ², or zero with probability `atom`."""

    df: int | Array = 1
    atom: float = 0.0
    factor: OfSize = lambda n, param: 1.0


@dataclass(frozen=True)
class Points:
    """Published critical values by level, for the limit of a plain test of another family."""

    family: str
    test: str
    critical: Mapping[float, float]


@dataclass(frozen=True)
class WeightedChiSquares:
    """The statistic is a sum of χ²₁ variables, with weights that are each sample's own."""

    #: Gives a block's weights, in increasing order, and their degrees of freedom.
    weights: Callable[[Block], tuple[Array, Array]]
    terms: int


Rule = StandardNormal | ChiSquare | Points | WeightedChiSquares


@dataclass(frozen=True)
class Scaling:
    """How to read a table between its grid points. Only a test that has one is ever read there.

    (statistic − centre)/spread changes slowly with n and the parameter.
    """

    centre: OfSize = lambda n, param: 0.0
    spread: OfSize = lambda n, param: 1.0
    #: Interpolate the square root, for a χ²-like statistic whose density is infinite at zero.
    root: bool = False
    #: What holds beyond the largest n: a known limit, "settled" if that n is as good, or None.
    limit: StandardNormal | ChiSquare | Literal["settled"] | None = "settled"
    #: True where the null's atoms are light enough for the table to be interpolated.
    smooth: OfSize = lambda n, param: True


@dataclass(frozen=True, eq=False)
class Test:
    __test__ = False  # Otherwise pytest would collect this class because of its name.

    name: str
    #: The statistic for each kind of data that the test takes.
    statistics: Mapping[Kind, Statistic]
    description: str
    reference: str
    tail: Tail = "upper"
    #: The fewest values that it needs, if that is more than the family needs.
    min_n: int = 0
    #: The fewest units that must be known to have failed.
    min_failures: int = 0
    recommended: bool = False
    slow: bool = False
    #: Whether "all" has it only under `resolution="auto"`, so that other results keep their rows.
    is_for_ties: bool = False
    #: Whether the only intervals that it takes are the cells of a complete sample.
    needs_complete: bool = False
    estimator: str = "mle"
    uses_t0: bool = False
    #: False if the null depends on the fitted scale of a location-scale family.
    pivotal: bool = True
    #: Given n, the share of pairs that may be tied before the level suffers.
    most_ties: Callable[[Array], Array] = ties_for_averages
    #: Whether a single tie can make the statistic infinite.
    infinite_at_ties: bool = False
    asymptotic: Rule | None = None
    #: Tests with a scaling have shipped tables.
    scaling: Scaling | None = None
    #: The test whose tables serve this one when the data are reflected, if it is another test.
    in_mirror: str | None = None
    #: The user's own function, whose null may depend on anything.
    function: Callable[..., object] | None = None
    #: For a test that compares levels, the model that it tests against the next larger one. Each
    #: sample then has degrees of freedom of its own.
    null: Model | None = None
    #: For a combined test, the tests whose smallest p-value is its statistic.
    parts: tuple["Test", ...] = ()

    @property
    def key(self) -> str:
        """The name with its parts sorted. Each user's function gets a key of its own."""
        if self.function:
            return f"{self.name} at {id(self.function)}"
        return "+".join(sorted(self.name.split("+")))

    @property
    def own_rule(self) -> WeightedChiSquares | None:
        """Its large-sample rule, if that is worked out for each sample. It is then the default."""
        return self.asymptotic if isinstance(self.asymptotic, WeightedChiSquares) else None

    @property
    def components(self) -> tuple["Test", ...]:
        return self.parts or (self,)

    @property
    def with_parts(self) -> tuple["Test", ...]:
        """Every test whose null distribution this one needs, itself last."""
        return (*self.parts, self)

    def takes(self, kinds: tuple[Kind, ...]) -> bool:
        return all(any(kind in part.statistics for kind in kinds) for part in self.components)

    def compute(self, block: Block) -> Array:
        kind = next(kind for kind in block.scheme.kinds if kind in self.statistics)
        return self.statistics[kind](block)


def for_complete(statistic: Statistic, *fields: Any, **settings: Any) -> Test:
    """A test that takes only complete samples, and has the name of its statistic."""
    return Test(statistic.__name__, {Kind.COMPLETE: statistic}, *fields, **settings)


def combine(*parts: Test, recommended: bool = False, scaling: Scaling | None = None) -> Test:
    return Test(
        "+".join(part.name for part in parts),
        {},
        f"The smallest p-value of {' and '.join(part.name for part in parts)}",
        "; ".join(dict.fromkeys(part.reference for part in parts)),
        tail="lower",
        min_n=max(part.min_n for part in parts),
        min_failures=max(part.min_failures for part in parts),
        recommended=recommended,
        estimator="+".join(dict.fromkeys(part.estimator for part in parts)),
        needs_complete=any(part.needs_complete for part in parts),
        uses_t0=any(part.uses_t0 for part in parts),
        pivotal=all(part.pivotal for part in parts),
        most_ties=lambda n: np.min([part.most_ties(n) for part in parts], axis=0),
        scaling=scaling,
        parts=parts,
    )
