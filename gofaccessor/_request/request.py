"""Checks a call's arguments before any work is done."""

from collections.abc import Collection, Hashable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from .._catalogue import Test
from .._families import Distribution, Family, find_family
from .._families.no_family import COMBINED, EMPIRICAL, NoDistribution, no_family
from .._families.registry import split_threshold
from .._quantities import Quantity
from .._quantities.future_failures import last_age
from .._runtime import Options, current_options, in_seconds, number_between, one_of
from .._runtime.checks import MAX_REPLICATES, seed_or_entropy, whole_number
from .._samples import Kind
from .adjust import ADJUSTMENTS
from .given import Given
from .options import FamilyOptions
from .quantities import Estimation

METHODS = ("auto", "table", "simulate", "bootstrap", "asymptotic")
#: Where the middle of a rounded value's cell lies, in steps from that value.
ROUNDINGS = {"nearest": 0.0, "up": -0.5, "down": 0.5}
DEFAULT_N_SIM = 9999


@dataclass(frozen=True)
class Request:
    """All that the engine is asked about one family."""

    family: Family
    alpha: float
    method: str
    n_sim: int
    #: Whether a sample's simulation may stop short of `n_sim`.
    adaptive: bool
    seed: int
    adjust: str | None
    given: Given
    #: This is NaN if there is none, or if it is "auto".
    resolution: float
    rounding: str
    covariate_labels: tuple[Hashable, ...]
    options: FamilyOptions
    #: The known point where a family on positive values starts, if it was given.
    threshold: float | None
    tables: Path | None
    #: The age beyond which a failure may go unrecorded, as after a warranty.
    until: float = np.inf

    #: This is "test", "compare", "estimate", "plot" or "power".
    purpose: str = "test"
    #: What the result calls the family, and whether it is a scipy class of the user's own.
    label: str = ""
    is_users_own: bool = False
    tests: tuple[Test, ...] = ()
    #: Whether to drop, and not refuse, a test that some sample's censoring rules out.
    may_drop_tests: bool = False
    #: What `estimate` asks for in place of tests.
    estimation: Estimation | None = None
    #: Whether the call gives `rounding`, even as its default.
    rounding_is_stated: bool = False
    #: The call has at most this many times the samples that the engine sees, as a lazy one may.
    parts: float = 1.0
    #: The samples of a report that another request judges. `adjust` takes them as not rejected.
    other_samples: int = 0

    @property
    def distribution(self) -> Distribution:
        return self.family.distribution

    @property
    def quantities(self) -> tuple[Quantity, ...]:
        """The quantities of each sample's rows, which repeat for each place in `at`."""
        estimation = self.estimation
        return estimation.quantities * len(estimation.places.at) if estimation else ()

    @property
    def has_family(self) -> bool:
        """Whether a family is fitted, which it is not for "empirical" and "combined"."""
        return not isinstance(self.distribution, NoDistribution)

    @property
    def leaves_out_zeros(self) -> bool:
        """Whether the zeros are only counted. The data's own estimates keep them as values."""
        return self.given.zeros_apart and (self.has_family or not self.estimation)

    def without_family(self) -> "Request":
        """The request under which the data are described just as they are."""
        family = no_family(EMPIRICAL, self.distribution.discrete)
        return replace(self, family=family, threshold=None, options=self.options._replace(start=1))

    @property
    def is_combined(self) -> bool:
        return not self.has_family and self.family.name == COMBINED

    @property
    def names(self) -> list[str]:
        """The names of the tests, or of the quantities. Each sample gets a result for each."""
        return [item.name for item in self.quantities or self.tests]

    @property
    def keyword(self) -> str:
        """The keyword by which the call names its tests, so that advice can quote it."""
        return "test" if self.purpose in ("compare", "plot") else "tests"

    @cached_property
    def kinds(self) -> tuple[Kind, ...]:
        return self.given.kinds(self.family)

    @property
    def can_be_unit_by_unit(self) -> bool:
        """Whether the samples can be laid out with a value for each unit, as most tests need."""
        return Kind.INTERVALS not in self.kinds

    @property
    def shift(self) -> float:
        """What is added to the values to put them where the family starts."""
        return 1 - self.options.start if self.threshold is None else -self.threshold


def make_request(
    dist: Any,
    *,
    alpha: Any = 0.05,
    method: Any = "auto",
    n_sim: Any = DEFAULT_N_SIM,
    seed: Any = 0,
    adjust: Any = None,
    resolution: Any = None,
    rounding: Any = "nearest",
    zeros: Any = None,
    until: Any = None,
    fixed: Any = None,
    options: Any = None,
    companions: Collection[str] = (),
    covariate_labels: Sequence[Hashable] = (),
    from_text: bool = False,
    context: Options | None = None,
) -> Request:
    """A request that has no tests or quantities yet.

    `companions` names the columns that were given, such as "event" and "covariates[0]".
    `context` carries the caller's `set_options` into another process.
    """
    fixed, threshold = split_threshold(dist, fixed)
    has_regressors = any(name.startswith(("covariates", "factors")) for name in companions)
    family = find_family(dist, fixed, has_regressors)
    is_auto = isinstance(resolution, str) and bool(one_of("resolution", resolution, ["auto"]))
    given = Given.checked(family, companions, resolution is not None, finds_resolution=is_auto)
    if one_of("zeros", zeros, (None, "apart")):
        given = given.with_zeros_apart(family, threshold)
    if resolution is not None and not is_auto:
        resolution = number_between("resolution", in_seconds(resolution), 0, np.inf)
    if one_of("rounding", rounding, ROUNDINGS) != "nearest" and resolution is None:
        raise ValueError(
            "rounding needs resolution=, the step that the values were rounded to, or 'auto'"
        )
    options = FamilyOptions.checked(family, options, given.regressors)
    if options.identity_link and (given.kinds(family) != (Kind.COVARIATES,) or fixed):
        raise ValueError("options: link='identity' is for complete samples, with nothing fixed")
    adaptive = isinstance(n_sim, str) and bool(one_of("n_sim", n_sim, ["adaptive"]))
    package = type(dist).__module__.partition(".")[0]
    return Request(
        family=family,
        alpha=number_between("alpha", alpha, 0, 1),
        method=one_of("method", method, METHODS),
        n_sim=DEFAULT_N_SIM if adaptive else whole_number("n_sim", n_sim, 1, MAX_REPLICATES),
        adaptive=adaptive,
        seed=seed_or_entropy(seed),
        adjust=one_of("adjust", adjust, (None, *ADJUSTMENTS)),
        given=given._replace(from_text=from_text),
        resolution=np.nan if resolution is None or is_auto else resolution,
        rounding=rounding,
        covariate_labels=tuple(covariate_labels),
        options=options,
        threshold=threshold,
        tables=(context or current_options()).tables,
        until=last_age(until),
        is_users_own=hasattr(dist, "freeze") and package not in ("scipy", "gofaccessor"),
    )
