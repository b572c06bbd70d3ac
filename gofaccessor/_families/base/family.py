"""A family is a distribution, a way to fit it, and a record of its traits."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from types import MappingProxyType
from typing import Literal, NamedTuple

import numpy as np

from ..._types import Array
from .distribution import Distribution
from .domain import POSITIVE, Domain
from .fit import Fit
from .fitter import Fitter


class Nested(NamedTuple):
    """A simpler family that is a limit of another. It is the fit, unless a search does better."""

    family: "Family"
    #: Writes a fit of the simpler family as a member of the other.
    embed: Callable[[Fit], Fit]
    #: The simpler family's name for each parameter that the two have in common.
    names: Mapping[str, str]
    #: The parameters that must be free to run, for the limit to be approached.
    running: tuple[str, ...]


class Traits(NamedTuple):
    """What else the engine needs to know of a family. The defaults are safe for any."""

    #: The name and the domain of the one shape that tables are keyed by, if there is just one.
    table_parameter: str | None = None
    table_domain: Domain = POSITIVE
    #: The bias of that shape's estimate, times n, where it is enough to upset a test's level.
    shape_bias: float = 0.0
    #: The family whose tables serve this one too, and whether this one is its mirror image.
    tabulated_as: str | None = None
    mirrored: bool = False
    #: A cheaper family with the same null, for samples that are complete or censored by rank.
    same_null_as: "Family | None" = None

    #: Whether x or log x is normal, with both parameters free, so that normal theory applies.
    is_normal: bool = False
    #: The exact limits that a parameter has when it is the only free one.
    exact_limits: Mapping[str, Literal["chi-square", "Garwood", "Clopper-Pearson"]] = (
        MappingProxyType({})
    )
    #: The keys that it takes in `options`.
    options: tuple[str, ...] = ()
    #: For counts, the family to advise where a fit above an entry runs off, as its tail's limit.
    limit_above_entry: str | None = "zipf"

    #: Whether `hazard` is the default test, because replicates are slow to fit.
    prefers_hazard: bool = False
    #: Whether nothing is known of the likelihood's form, so that it may have kinks or spikes.
    may_be_irregular: bool = False
    #: Whether the likelihood is smooth even at a limit of the family, so that where Newton's method
    #: stalls, a slow search without derivatives would do no better.
    is_always_smooth: bool = False
    #: Whether to keep a fit whose shape diverges while the likelihood levels out, as one at a
    #: limit of the family. By default such a sample has no fit.
    runs_to_limits: bool = False
    #: Whether engineers read it by how it bends on Weibull paper, and not on a paper of its own.
    on_weibull_paper: bool = False
    #: For a family with two modes, how they combine: "limited", "mixture" or "competing".
    failure_modes: str | None = None
    nested: Nested | None = None

    def with_known_parameters(self) -> "Traits":
        """The traits with no table, stand-in or normal theory, which need all parameters free."""
        return self._replace(
            is_normal=False,
            table_parameter=None,
            shape_bias=0,
            tabulated_as=None,
            mirrored=False,
            same_null_as=None,
        )


@dataclass(frozen=True, eq=False)
class Family:
    name: str
    distribution: Distribution
    fitter: Fitter
    traits: Traits = field(default_factory=Traits)

    @cached_property
    def estimated(self) -> tuple[str, ...]:
        return tuple(name for name in self.distribution.parameters if name not in self.fitter.known)

    @property
    def estimated_shapes(self) -> tuple[str, ...]:
        return tuple(name for name in self.distribution.shapes if name in self.estimated)

    @property
    def min_n(self) -> int:
        return max(2, len(self.estimated) + 1)

    @cached_property
    def variables(self) -> tuple[str, ...]:
        return self.fitter.parametrisation.variables(self.distribution)

    @cached_property
    def free(self) -> list[int]:
        """The variables that a search may move. Those of known parameters stay at zero."""
        return [index for index, name in enumerate(self.variables) if name not in self.fitter.known]

    @property
    def location(self) -> int:
        """The index of the variable that regressors move."""
        return self.variables.index(self.fitter.regressors_move)

    @property
    def key(self) -> Hashable:
        """A value that is equal for families that give the same replicates."""
        return self.name, self.distribution.key, frozenset(self.fitter.known.items())

    def estimates(self, fit: Fit) -> dict[str, Array]:
        """Every parameter by name, with the known ones exactly as they were given."""
        known = {name: np.where(fit.succeeded, v, np.nan) for name, v in self.fitter.known.items()}
        return self.distribution.estimates(fit) | known

    def member(self, rows: int, **estimates: Array | float) -> Fit:
        """The fits with these estimates, and with the known parameters at their values."""
        fit = self.distribution.from_estimates(**estimates | dict(self.fitter.known))
        return fit if len(fit.loc) == rows else fit.repeated(rows)

    def with_known_values(self, fit: Fit) -> Fit:
        return self.member(len(fit.loc), **self.estimates(fit)) if self.fitter.known else fit

    def simplest(self, fit: Fit) -> Fit:
        """For each fit, the simplest member under which complete samples have the same null."""
        if not self.fitter.known:
            return self.distribution.standard_member(fit)
        if self.estimated_shapes:
            return fit
        domains = self.distribution.parameters.items()
        return self.member(len(fit.loc), **{name: d.from_line(np.zeros(1)) for name, d in domains})

    def without_bias(self, fit: Fit, n: int | Array) -> Fit:
        """The fit with its shape corrected for bias. A sample of n is judged by that one's null."""
        return fit._replace(shapes=fit.shapes - np.reshape(self.traits.shape_bias / n, (-1, 1)))
