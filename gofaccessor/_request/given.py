"""Which ways of describing the data go together, and what kind of sample they make."""

from collections.abc import Collection
from typing import NamedTuple

from .._families import FAMILIES, Family
from .._runtime import first_few
from .._samples import Kind

_REGRESSORS = frozenset({"covariates", "factors"})
# Data described by one of these alone, with or without weights, can be replicated.
_REPLICABLE = {
    "event": (Kind.CENSORED, Kind.CONSECUTIVE, Kind.RANKS),
    "rank": (Kind.CONSECUTIVE, Kind.RANKS),
    "resolution": (Kind.ROUNDED,),
    "covariates": (Kind.COVARIATES,),
}


class Given(NamedTuple):
    """The names of the arguments that describe a call's data."""

    names: frozenset[str]
    #: Whether `resolution` is "auto", so that each sample's rounding is read from its values.
    finds_resolution: bool = False
    #: This is not among the names, since the other values are a sample like any other.
    zeros_apart: bool = False
    #: Whether `below` and any `event` were read from a laboratory's results, such as "<0.5".
    from_text: bool = False

    @classmethod
    def checked(
        cls,
        family: Family,
        companions: Collection[str],
        rounded: bool,
        finds_resolution: bool = False,
    ) -> "Given":
        names = {name.partition("[")[0] for name in companions}
        if ("rank" in names) != ("size" in names):
            raise ValueError(
                "rank and size go together: each value's rank, and the number of units on test"
            )
        given = cls(
            frozenset(names - {"size"} | ({"resolution"} if rounded else set())), finds_resolution
        )
        given._check_combination()
        given._check_family(family)
        return given

    def with_zeros_apart(self, family: Family, threshold: float | None) -> "Given":
        if others := self.names - {"weights", "resolution", "event"}:
            raise ValueError(
                f"zeros and {min(others)} cannot be used together, as zeros='apart' goes only with "
                "weights=, resolution= and event=. Leave it out, and keep only the rows above 0"
            )
        if family.distribution.discrete:
            raise ValueError(
                f"zeros is for continuous distributions, and {family.name} is discrete. For the "
                "counts above 0 alone, keep only their rows and pass entry=0"
            )
        if threshold is not None:
            raise ValueError(
                "zeros and a threshold in fixed={'loc': ...} cannot be used together. Set the "
                "values up to the threshold to 0, and subtract it from the others"
            )
        return self._replace(zeros_apart=True)

    def has(self, *names: str) -> bool:
        return not self.names.isdisjoint(names)

    def __str__(self) -> str:
        return " and ".join(
            f"{name}=" for name in sorted(self.names) + ["zeros"] * self.zeros_apart
        )

    @property
    def is_left_truncated(self) -> bool:
        """Whether units have an entry, as rounded values do that are known not to be zeros."""
        return self.has("entry") or (self.zeros_apart and self.has("resolution"))

    @property
    def regressors(self) -> bool:
        return self.has(*_REGRESSORS)

    @property
    def is_random_sample(self) -> bool:
        """Whether the units are independent and share one distribution."""
        return not self.regressors and not self.has("clusters")

    @property
    def is_order_statistics(self) -> bool:
        """Whether the data are just exact values: all of a sample's, or those of known ranks."""
        return self.names <= {"rank"}

    @property
    def is_complete(self) -> bool:
        """Whether the data are a random sample in which every value was measured, if roughly."""
        return self.names <= {"weights", "resolution"}

    @property
    def has_own_limits(self) -> bool:
        """Whether "empirical" takes the data: a random sample, or a complete one in clusters."""
        return self.is_random_sample or self.names <= {"weights", "resolution", "clusters"}

    @property
    def can_be_bootstrapped(self) -> bool:
        """Whether intervals may be simulated on request, which only regressors make necessary."""
        return self.regressors and not self.has("clusters")

    @property
    def _features(self) -> set[str]:
        return {"covariates" if name in _REGRESSORS else name for name in self.names}

    def kinds(self, family: Family) -> tuple[Kind, ...]:
        """The kinds of sample that the arguments can lead to."""
        features = self._features - {"weights"}
        if not features:
            return (Kind.COMPLETE,)
        if len(features) > 1 or family.distribution.discrete or self.is_left_truncated:
            return (Kind.INTERVALS,)
        return _REPLICABLE.get(features.pop(), (Kind.INTERVALS,))

    def default_test(self, family: Family) -> str:
        if self.has("rank"):
            return "chen"
        if self.finds_resolution and self.is_complete:
            return "smooth"
        replicable = Kind.INTERVALS not in self.kinds(family) and not family.traits.prefers_hazard
        return "ad" if replicable and len(self._features) <= 1 else "hazard"

    def _check_combination(self) -> None:
        if self.has("rank") and len(self.names) > 1:
            raise ValueError(
                f"{self} cannot be used together, as ranks say all that is known of the other "
                "units; describe the data by rank= and size= alone, or without them"
            )
        if self.names >= {"entry", "cutoff"}:
            raise ValueError(
                "entry and cutoff cannot be used together, as no test here takes units that were "
                "truncated on both sides. If few units can have been lost to one of them, leave "
                "that one out"
            )
        if self.has("upper") and (clash := self.names & {"event", "below", "resolution"}):
            raise ValueError(
                f"upper and {min(clash)} cannot be used together; give every row's two bounds, "
                "with the upper one missing if the unit has not failed"
            )

    def _check_family(self, family: Family) -> None:
        clash = self.names & {"rank", "resolution", *_REGRESSORS}
        if family.distribution.discrete and clash:
            raise ValueError(
                f"{min(clash)} is for continuous distributions, and {family.name} is discrete; "
                "leave it out, or test a continuous one"
            )
        if self.regressors and not family.fitter.regressors_move:
            fitters = {name: f.fitter.for_regressors or f.fitter for name, f in FAMILIES.items()}
            able = [name for name, fitter in fitters.items() if fitter.regressors_move]
            raise ValueError(
                f"{min(self.names & _REGRESSORS)} cannot be used with {family.name}; group by them "
                f"instead, or use one of {first_few(able, len(able), 12)}"
            )
