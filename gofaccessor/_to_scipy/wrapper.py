"""A fitted continuous distribution that scipy lacks, as a scipy distribution, for `fitted`."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy import stats

from .._families import FAMILIES, Distribution, Family
from .._types import Array, Function


def frozen(family: Family, estimates: Mapping[str, float]) -> Any:
    low, high = family.distribution.support
    return _Member(family.name, dict(estimates), a=low, b=high, name=family.name)()


class _Member(stats.rv_continuous):
    """One member of a family, whose `scale` parameter would clash with scipy's own."""

    def __init__(self, family: str, estimates: dict[str, float], **keywords: Any) -> None:
        super().__init__(**keywords)
        # Keeping the family's name, and not its functions, lets the object be pickled.
        self._family, self._estimates = family, estimates
        self._fit = self._distribution.from_estimates(**estimates)

    @property
    def _distribution(self) -> Distribution:
        return FAMILIES[self._family].distribution

    def _updated_ctor_param(self) -> dict[str, Any]:
        own = {"family": self._family, "estimates": self._estimates}
        return super()._updated_ctor_param() | own

    @np.errstate(all="ignore")
    def _at(self, method: Function, x: Array) -> Array:
        values = np.array(method(np.asarray(x, float).reshape(1, -1), self._fit))
        return values.reshape(values.shape[:-2] + np.shape(x))

    def _logpdf(self, x: Array) -> Array:
        return self._at(self._distribution.log_density, x)

    def _logcdf(self, x: Array) -> Array:
        return self._at(self._distribution.tails_at, x)[0]

    def _logsf(self, x: Array) -> Array:
        return -self._at(self._distribution.cumulative_hazard, x)

    def _pdf(self, x: Array) -> Array:
        return np.exp(self._logpdf(x))

    def _cdf(self, x: Array) -> Array:
        return np.exp(self._logcdf(x))

    def _sf(self, x: Array) -> Array:
        return np.exp(self._logsf(x))

    def _ppf(self, q: Array) -> Array:
        return self._at(self._distribution.quantile, -np.log1p(-q))

    def _isf(self, q: Array) -> Array:
        return self._at(self._distribution.quantile, -np.log(q))

    @np.errstate(all="ignore")
    def _stats(self) -> tuple[float | None, ...]:
        mean = self._distribution.mean(self._fit).item()
        return (mean, None, None, None) if mean < np.inf else (mean, mean, np.nan, np.nan)
