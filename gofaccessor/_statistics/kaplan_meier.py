"""Distances for right-censored samples: F̂ is the Kaplan–Meier estimate and τ the largest time."""

import numpy as np

from .._samples import Block, shared
from .._types import Array
from .steps import Steps


def ks(block: Block) -> Array:
    """sup |F̂ − u| up to τ.

    The last few units dominate it. If replicates ran on past the sample's own τ, a 5% test would
    reject 2% of true nulls.
    """
    return _steps(block.scheme.within_horizon(block)).supremum()


def cvm(block: Block) -> Array:
    """n ∫ (F̂ − u)² du from 0 to u(τ)."""
    return block.scheme.n * _steps(block).squares()


def ad(block: Block) -> Array:
    """n ∫ (F̂ − u)² / (u(1 − u)) du from 0 to u(τ)."""
    return block.scheme.n * _steps(block).weighted_squares()


@shared
def _steps(block: Block) -> Steps:
    """The Kaplan–Meier steps: a piece up to each value, and an empty one at τ for the last jump."""
    log_cdf, log_sf = block.tails
    start = np.zeros((len(log_cdf), 1))
    log_cdf = np.hstack([start - np.inf, log_cdf, log_cdf[:, -1:]])
    log_sf = np.hstack([start, log_sf, log_sf[:, -1:]])
    level = np.hstack([start, block.scheme.empirical_cdf(block)])
    used = np.full(len(level), level.shape[1])
    return Steps(log_cdf, log_sf, level, np.zeros(level.shape), used)
