"""The types of the public arguments."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from datetime import timedelta
from typing import Any, Literal, Protocol, TypeAlias

import numpy as np

from .._types import Array


class ScipyDistribution(Protocol):
    """Any of scipy's distributions, frozen or not."""

    def cdf(self, x: Any, /) -> Any: ...


class ArrayLike(Protocol):
    """A Series, a DataArray or an array."""

    def __array__(self) -> Array: ...


Dist: TypeAlias = str | ScipyDistribution
Fixed: TypeAlias = Mapping[str, float]
Distributions: TypeAlias = Dist | Sequence[Dist] | Mapping[str, Dist | tuple[Dist, Fixed]]
Statistic: TypeAlias = Callable[[Array, Array], Array]
Tests: TypeAlias = str | Statistic | Sequence[str | Statistic] | None
#: Where an argument's values come from: a column's label, or the column itself.
Source: TypeAlias = Hashable | ArrayLike | Sequence[Any]
PlotKind: TypeAlias = Literal["probability", "cdf", "density", "hazard", "return"]
Duration: TypeAlias = timedelta | np.timedelta64
Points: TypeAlias = float | Duration | Sequence[float | Duration] | ArrayLike | None
Band: TypeAlias = Literal["test", "confidence"] | None
