"""The distributions that can be tested."""

from typing import Any

from .._checks import one_of
from .akash import AKASH
from .exponential import EXPONENTIAL
from .extreme_value import GUMBEL_MAX, GUMBEL_MIN, WEIBULL
from .family import Family
from .frozen import from_scipy
from .gamma import GAMMA
from .geometric import GEOMETRIC
from .normal import LOGNORMAL, NORMAL

FAMILIES: dict[str, Family] = {
    family.name: family
    for family in (
        EXPONENTIAL, WEIBULL, GAMMA, LOGNORMAL, NORMAL, GUMBEL_MIN, GUMBEL_MAX, AKASH, GEOMETRIC
    )
}  # fmt: skip


def find_family(dist: Any) -> Family:
    if isinstance(dist, str):
        return FAMILIES[one_of("dist", dist, FAMILIES)]
    family = from_scipy(dist)
    if family is None:
        raise TypeError(
            f"dist must be a family to fit ({', '.join(FAMILIES)}) or a frozen scipy distribution "
            f"with its parameters, such as scipy.stats.norm(0, 1), not a {type(dist).__name__}"
            + ("; .gof.compare takes several" if isinstance(dist, list | tuple) else "")
        )
    return family
