"""How far along its profile a confidence limit lies, for independent units and for clusters."""

from typing import NamedTuple

import numpy as np

from .._data import linear_predictor
from .._types import Array
from .profile import Profile

# A fit follows a cluster that has this much of the weight, and so hides how far off it is.
_MOST_LEVERAGE = 0.6
# In standard errors. The adjustment is the first term of an expansion, which has broken down if it
# is this large. Its weight for clusters is only rough, so less is trusted there.
_MOST_ADJUSTMENT, _MOST_FOR_CLUSTERS = 1.5, 0.8


class Goal(NamedTuple):
    #: What r* must reach, the weight of the adjustment in it, and the most that that may add.
    root: Array
    weight: Array
    most: Array
    rests_on_one_cluster: Array


def aim(profile: Profile, chance: Array) -> Goal:
    """With clusters, a design effect is a variance between them over the model's own.

    ψ's stretches Student's quantile, whose degrees of freedom count the clusters that bear on ψ.
    """
    from scipy.special import ndtri, stdtrit

    data, roots = profile.surface.data, profile.roots
    if data.cluster is None:
        ones = np.ones(len(chance))
        return Goal(ndtri(chance), ones, _MOST_ADJUSTMENT * ones, np.zeros(len(chance), bool))
    leverage, is_alone = _leverage(profile)
    count = 1 / (leverage**2).sum(axis=1)
    # As in a jackknife, each cluster's score is what it would be had the fit not seen it.
    scores = data.by_cluster(roots.weighted_scores.swapaxes(1, 2)) / (1 - leverage[:, :, None])
    between = np.nan_to_num(scores.swapaxes(1, 2) @ scores, posinf=0, neginf=0)
    variance = np.einsum("ri,rij,rj->r", profile.direction, between, profile.direction)
    stretch = np.sqrt(variance) / profile.error
    return Goal(
        stdtrit(np.maximum(count - 1, 1), chance) * stretch,
        _weight(profile, roots.covariance @ between),
        _MOST_FOR_CLUSTERS * stretch,
        ((leverage > _MOST_LEVERAGE) | (is_alone & (leverage > 2 / count[:, None]))).any(axis=1),
    )


def _weight(profile: Profile, effects: Array) -> Array:
    """The adjustment is for a bias that every parameter's noise adds to, so average their effects.

    The family's own parameters all count with the largest, and each slope with its own.
    """
    own = len(profile.surface.family.free)
    largest = np.linalg.eigvals(np.nan_to_num(effects, posinf=0, neginf=0)).real.max(axis=1)
    count = effects.shape[1] - np.einsum("rkk->r", profile.roots.idle)
    return (own * largest + np.einsum("rkk->r", effects[:, own:, own:])) / count


def _leverage(profile: Profile) -> tuple[Array, Array | bool]:
    """Each cluster's rough share of what is known of ψ, and whether it alone sets the slopes.

    A censored unit says little if its outcome was all but certain, and so does a unit at a level
    of the regressors that has no bearing on ψ.
    """
    data, family, roots = profile.surface.data, profile.surface.family, profile.roots

    def shares(by_unit: Array) -> Array:
        return data.by_cluster(by_unit[:, :, None])[:, :, 0] / by_unit.sum(axis=1, keepdims=True)

    information = data.units * np.where(data.lower == data.upper, 1, np.expm1(roots.terms) ** 2)
    if data.design is None:
        return shares(information), False
    own = len(family.free)
    moved = linear_predictor(data.design, profile.direction[:, own:])
    bearing = moved**2
    if family.location in family.free:
        way = np.repeat(profile.direction[:, None, :own], moved.shape[1], axis=1)
        way[:, :, family.free.index(family.location)] += moved
        bearing = ((way @ roots.information[:, :own, :own]) * way).sum(axis=2)
    return shares(information * bearing), shares(information * moved**2) > _MOST_LEVERAGE
