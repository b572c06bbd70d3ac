"""The value of r* at a confidence limit, for independent units and for clusters."""

from typing import NamedTuple

import numpy as np
import scipy

from .._data import linear_predictor
from .._types import Array
from .profile import Profile

# The adjustment is the first term of an expansion, which has broken down if it is this many
# standard errors. Its weight for clusters is only rough, so less is trusted there.
_MOST_ADJUSTMENT, _MOST_FOR_CLUSTERS = 1.5, 0.8


class CriticalRoot(NamedTuple):
    root: Array
    #: The weight of the adjustment in r*, and the most that the adjustment may add.
    weight: Array
    most: Array
    #: The largest share that one cluster has of what is known of ψ, or 0 without clusters.
    leverage: Array


def critical_root(profile: Profile, chance: Array) -> CriticalRoot:
    """The value that r* must reach, which for independent units is the normal quantile.

    With clusters it is Student's, with degrees of freedom from the clusters that bear on ψ. That is
    multiplied by the ratio of ψ's standard error between clusters to its error under the model.
    """
    data, signed_root = profile.likelihood.data, profile.signed_root
    if data.cluster is None:
        ones = np.ones(len(chance))
        return CriticalRoot(scipy.special.ndtri(chance), ones, _MOST_ADJUSTMENT * ones, 0 * ones)
    leverage, on_slopes = _leverage(profile)
    count = 1 / (leverage**2).sum(axis=1)
    # As in a jackknife, each cluster's score is what it would be had the fit not seen it.
    scores = data.by_cluster(signed_root.weighted_scores.swapaxes(1, 2)) / (1 - leverage[..., None])
    between = np.nan_to_num(scores.swapaxes(1, 2) @ scores, posinf=0, neginf=0)
    variance = np.einsum("ri,rij,rj->r", profile.direction, between, profile.direction)
    ratio = np.sqrt(variance) / profile.error
    # A cluster that sets the slopes counts too, if it bears on ψ twice as much as most do.
    on_slopes = np.where(leverage > 2 / count[:, None], on_slopes, 0)
    return CriticalRoot(
        root=scipy.special.stdtrit(np.maximum(count - 1, 1), chance) * ratio,
        weight=_weight(profile, design_effects=signed_root.covariance @ between),
        most=_MOST_FOR_CLUSTERS * ratio,
        leverage=np.fmax.reduce(np.hstack([leverage, on_slopes]), axis=1),
    )


def _weight(profile: Profile, design_effects: Array) -> Array:
    """The adjustment's weight: the mean design effect, as each parameter's noise adds to the bias.

    The family's own parameters all count with the largest effect, and each slope with its own.
    """
    own, finite = len(profile.likelihood.family.free), np.isfinite(design_effects)
    largest = np.linalg.eigvals(np.where(finite, design_effects, 0)).real.max(axis=1)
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
