"""Stand-ins for a family, in the rows of a result that rest on none or on several."""

from .._types import Array
from .base import Distribution, Family, Fit, Fitter, Tails

EMPIRICAL, COMBINED = "empirical", "combined"


class NoDistribution(Distribution):
    """It takes any value, so the data can be described for it. It is never fitted."""

    def __init__(self, discrete: bool) -> None:
        self.discrete = discrete

    def tails(self, y: Array, fit: Fit) -> Tails:
        raise NotImplementedError

    def quantile(self, hazard: Array, fit: Fit) -> Array:
        raise NotImplementedError


def no_family(name: str, discrete: bool) -> Family:
    return Family(name, NoDistribution(discrete), Fitter())
