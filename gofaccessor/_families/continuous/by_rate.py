"""Families of y = λx whose one parameter, the rate λ, is their shape as well."""

from ..._math import Number, exp, formula
from ..._types import Array, Function
from ..base import POSITIVE, Family, Fit, Fitter, Traits, by_moments
from .distribution import Continuous, Naming
from .perturbation import Change, Perturbation
from .standard_form import CompiledForm


@formula
def _perturb(a: Number, b: Number, c: Number, rate: float) -> Change:
    return Change(stretch=exp(a), shape=exp(a) * rate)


def with_rate(rate: Array) -> Fit:
    return Fit.of(scale=1 / rate, shapes=[rate])


class _ByRate(Continuous):
    def standard_member(self, fit: Fit) -> Fit:
        return with_rate(fit.first_shape)

    def in_unit(self, fit: Fit, step: float) -> dict[str, Array]:
        return self.estimates(with_rate(fit.first_shape * step))


def by_rate(name: str, form: CompiledForm, rate: str, mean: Function, fit: Function) -> Family:
    """The family whose parameter is called `rate`. `fit` is its estimator for complete samples."""
    naming = Naming(lambda f: {rate: f.first_shape}, lambda **one: with_rate(one[rate]), (rate,))
    starts = by_moments(lambda moments: with_rate(2 / moments.mean))
    return Family(
        name,
        _ByRate(form, {rate: POSITIVE}, mean, naming=naming),
        Fitter(starts, Perturbation(form, _perturb, (rate,)), closed_form=fit),
        Traits(table_parameter=rate),
    )
