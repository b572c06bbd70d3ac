"""Wald, score and likelihood ratio tests of the Weibull within a larger family (Krit et al. 2013).

ℓ is the log-likelihood of the extra parameter θ, and I = −ℓ″. In the full tests ℓ is the profile
likelihood, so I is the 1/I¹¹ of the slides.
"""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from .._math import Objective, ProfilePoint, maximize_profile
from .._samples import Block, shared
from .._types import Array
from .generalised_weibull import GeneralisedWeibull
from .probability_plot import standardized

_LEAST_THETA, _MOST_THETA = 0.001, 1000.0


class Embedding(NamedTuple):
    """A larger family, and the Weibull estimator to standardise by."""

    family: GeneralisedWeibull
    estimator: str = "mle"
    full: bool = False


def wald(embedding: Embedding, block: Block) -> Array:
    """I·(θ̂ − θ₀)², with I at θ₀ in the simplified tests and at θ̂ in the full ones."""
    best = _at_maximum(block, embedding)
    information = _information(best if embedding.full else _at_null(block, embedding))
    return information * np.expm1(best.position[:, 0]) ** 2 + 0.0  # Adding 0 turns −0 into 0.


def score(embedding: Embedding, block: Block) -> Array:
    """ℓ′(θ₀)²/I(θ₀)."""
    null = _at_null(block, embedding)
    return null.score**2 / _information(null)


def lr(embedding: Embedding, block: Block) -> Array:
    """2(ℓ(θ̂) − ℓ(θ₀))."""
    best, null = _at_maximum(block, embedding), _at_null(block, embedding)
    return np.where(best.position[:, 0] == 0, 0, np.maximum(2 * (best.value - null.value), 0))


def _information(point: ProfilePoint) -> Array:
    """The information about θ = θ₀ + eˢ − 1, from the derivatives in s."""
    return (point.information + point.score) * np.exp(-2 * point.position[:, 0])


def _problem(block: Block, embedding: Embedding) -> tuple[Objective, Array]:
    family, estimator, full = embedding
    y = standardized(block, estimator)
    if full:
        return partial(family.full, family.theta0, y, block.fit.scale), np.zeros((len(y), 3))
    return partial(family.simplified, family.theta0, y), np.zeros((len(y), 1))


@shared
def _at_null(block: Block, embedding: Embedding) -> ProfilePoint:
    return ProfilePoint.at(*_problem(block, embedding))


@shared
def _at_maximum(block: Block, embedding: Embedding) -> ProfilePoint:
    theta0 = embedding.family.theta0
    lower = math.log(_LEAST_THETA) if theta0 else 0.0
    return maximize_profile(*_problem(block, embedding), lower, math.log1p(_MOST_THETA - theta0))
