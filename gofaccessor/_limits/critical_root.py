"""The value of r* at a confidence limit, for independent units and for clusters."""

from typing import NamedTuple

import numpy as np
import scipy

from .._data import Intervals, linear_predictor
from .._families import Ending
from .._types import Array
from .profile import Profile

# The adjustment is the first term of an expansion, which has broken down if it is this many
# standard errors. Its weight for clusters is only rough, so less is trusted there.
_MOST_ADJUSTMENT, _MOST_FOR_CLUSTERS = 1.5, 0.8


_MANY_CLUSTERS = 50
_DECILES = -np.log([[0.9, 0.1]])


class CriticalRoot(NamedTuple):
    root: Array
    #: The weight of the adjustment in r*, and the most that the adjustment may add.
    weight: Array
    most: Array
    #: The largest share that one cluster has of what is known of ψ, or 0 without clusters.
    leverage: Array


def critical_root(profile: Profile, chance: Array) -> CriticalRoot:
    """The value that r* must reach, which for independent units is the normal quantile.

    A maximum at a kink has no adjustment, and Student's quantile stands in for that.

    With clusters it is Student's, with degrees of freedom from the clusters that bear on ψ. That is
    multiplied by the ratio of ψ's standard error between clusters to its error under the model.
    """
    data, signed_root = profile.likelihood.data, profile.signed_root
    if data.cluster is None:
        root, ones = scipy.special.ndtri(chance), np.ones(len(chance))
        if (is_kinked := profile.likelihood.start.ending == Ending.kink).any():
            df = np.maximum((data.units * data.is_exact()).sum(axis=1) - 1, 1)
            root = np.where(is_kinked, scipy.special.stdtrit(df, chance), root)
        return CriticalRoot(root, ones, _MOST_ADJUSTMENT * ones, 0 * ones)
    leverage, on_slopes = _leverage(profile)
    count = 1 / (leverage**2).sum(axis=1)
    # As in a jackknife, each cluster's score is what it would be had the fit not seen it.
    scores = data.by_cluster(signed_root.weighted_scores.swapaxes(1, 2)) / (1 - leverage[..., None])
    between = np.nan_to_num(scores.swapaxes(1, 2) @ scores, posinf=0, neginf=0)
    variance = np.einsum("ri,rij,rj->r", profile.direction, between, profile.direction)
    design_effects = signed_root.covariance @ between
    largest = np.linalg.eigvals(np.nan_to_num(design_effects, posinf=0, neginf=0)).real.max(axis=1)
    least, are_few = _least_design_effect(data, largest)
    # A tail's shape rests on the few most extreme clusters, however many others there are.
    if not profile.likelihood.family.distribution.moving_support:
        least *= are_few & _is_towards_more_spread(profile, chance)
    ratio = np.sqrt(np.maximum(variance / profile.error**2, least))
    # A cluster that sets the slopes counts too, if it bears on ψ twice as much as most do.
    on_slopes = np.where(leverage > 2 / count[:, None], on_slopes, 0)
    return CriticalRoot(
        root=scipy.special.stdtrit(np.maximum(count - 1, 1), chance) * ratio,
        weight=_weight(profile, design_effects, largest),
        most=_MOST_FOR_CLUSTERS * ratio,
        leverage=np.fmax.reduce(np.hstack([leverage, on_slopes]), axis=1),
    )


def _least_design_effect(data: Intervals, largest: Array) -> tuple[Array, Array]:
    """A floor under the variance between clusters, and whether they are few and correlated.

    That variance is too small when no cluster is extreme. The largest design effect, 1 + (m − 1)ρ
    for clusters of m units, gives their correlation ρ. Under a Gaussian copula a squared score has
    the correlation ρ², and a cubed one ρ³. Spreads and far quantiles lie between the two.
    """
    sizes = data.cluster_sizes()
    n = sizes.sum(axis=1)
    size = (sizes**2).sum(axis=1) / n
    correlation = np.nan_to_num((largest - 1) / (size - 1)).clip(0, 1)
    are_few = (n / size < _MANY_CLUSTERS) & (size > 1) & (correlation > 0)
    return 1 + (size - 1) * correlation**2.5, are_few


def _is_towards_more_spread(profile: Profile, chance: Array) -> Array:
    """Whether the fit grows wider as ψ moves to its limit. A lifetime's width is that of log x."""
    likelihood = profile.likelihood
    distribution, widths = likelihood.family.distribution, []
    step = (np.sign(chance - 0.5) / profile.error)[:, None] * profile.direction / 2
    for point in (-step, step):
        x = distribution.approximate_quantile(_DECILES, likelihood.fit_at(likelihood.rows, point))
        widths.append(np.diff(np.log(x) if distribution.bottom == 0 else x)[:, 0])
    return widths[1] > 1.001 * widths[0]


def _weight(profile: Profile, design_effects: Array, largest: Array) -> Array:
    """The adjustment's weight: the mean design effect, as each parameter's noise adds to the bias.

    The family's own parameters all count with the largest effect, and each slope with its own.
    """
    own = len(profile.likelihood.family.free)
    count = design_effects.shape[1] - np.einsum("rkk->r", profile.signed_root.redundant)
    return (own * largest + np.einsum("rkk->r", design_effects[:, own:, own:])) / count


def _leverage(profile: Profile) -> tuple[Array, Array | float]:
    """Each cluster's rough share of what is known of ψ, and of the slopes that bear on ψ.

    A censored unit says little if its outcome was all but certain, and so does a unit at a level
    of the regressors that has no bearing on ψ.
    """
    data, family, root = profile.likelihood.data, profile.likelihood.family, profile.signed_root

    def shares(by_unit: Array) -> Array:
        return data.by_cluster(by_unit[:, :, None])[:, :, 0] / by_unit.sum(axis=1, keepdims=True)

    information = data.units * np.where(data.lower == data.upper, 1, np.expm1(root.terms) ** 2)
    if data.design is None:
        return shares(information), 0.0
    own = len(family.free)
    moved = linear_predictor(data.design, profile.direction[:, own:])
    influence = moved**2
    if family.location in family.free:
        direction = np.repeat(profile.direction[:, None, :own], moved.shape[1], axis=1)
        direction[:, :, family.free.index(family.location)] += moved
        influence = ((direction @ root.information[:, :own, :own]) * direction).sum(axis=2)
    return shares(information * influence), shares(information * moved**2)
