"""What the choice of a null distribution asks of a family."""

from collections.abc import Hashable

from ..._types import Array
from .fit import POSITIVE, Domain, Fit
from .fitter import Fittable


class Family(Fittable):
    """A distribution that can be fitted and tested."""

    #: The parameters that null distributions of complete samples depend on.
    shapes: tuple[str, ...] = ()
    #: The name of `Fit.shape` and its values, if it alone keys those distributions.
    param: str | None = None
    param_domain: Domain = POSITIVE
    #: n times the bias of its estimate, where that is enough to upset a test's level.
    shape_bias = 0.0
    #: The family whose tables of complete samples serve this one too, and whether in a mirror.
    tabulated_as: str | None = None
    mirrored = False
    #: Whether `hazard` is the default test, because replicates are slow to fit.
    prefers_hazard = False

    @property
    def key(self) -> Hashable:
        """Equal for families that give the same replicates."""
        return self

    @property
    def standard(self) -> "Family":
        """The cheapest family with the same null, when data are censored by rank or not at all."""
        return self

    def simplest(self, fit: Fit) -> Fit:
        """For each fit, the member of `standard` that stands in for it."""
        return self.with_param(fit.shape) if self.param or not self.shapes else fit

    def for_null(self, fit: Fit, n: int | Array) -> Fit:
        """The member whose null a sample of n with this fit is judged by."""
        return fit._replace(shape=fit.shape - self.shape_bias / n)

    def with_param(self, param: Array) -> Fit:
        """The simplest members of the family that have these values of `Fit.shape`."""
        return Fit.of(len(param), shape=param)
