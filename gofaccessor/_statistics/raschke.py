"""Raschke's biased transformation, as Giles (2024) applies it to the Akash distribution.

Each statistic tests Φ⁻¹(u) for normality, and carries the small-sample factor of Stephens (1986).
"""

import math

import numpy as np
import scipy

from .._families.continuous.normal import NORMAL_BY_LIKELIHOOD
from .._samples import Block, shared
from .._types import Array
from . import edf


def ks(block: Block) -> Array:
    """D(√n − 0.01 + 0.85/√n)."""
    root = math.sqrt(block.scheme.n)
    return edf.ks(_transformed(block)) * (root - 0.01 + 0.85 / root)


def kuiper(block: Block) -> Array:
    """V(√n + 0.05 + 0.82/√n)."""
    root = math.sqrt(block.scheme.n)
    return edf.kuiper(_transformed(block)) * (root + 0.05 + 0.82 / root)


def cvm(block: Block) -> Array:
    """W²(1 + 0.5/n)."""
    return edf.cvm(_transformed(block)) * (1 + 0.5 / block.scheme.n)


def watson(block: Block) -> Array:
    """U²(1 + 0.5/n)."""
    return edf.watson(_transformed(block)) * (1 + 0.5 / block.scheme.n)


def ad(block: Block) -> Array:
    """A²(1 + 0.75/n + 2.25/n²)."""
    n = block.scheme.n
    return edf.ad(_transformed(block)) * (1 + 0.75 / n + 2.25 / n**2)


@shared
def _transformed(block: Block) -> Block:
    log_cdf, log_sf = block.tails
    scores = np.copysign(scipy.special.ndtri_exp(np.minimum(log_cdf, log_sf)), log_cdf - log_sf)
    return Block(NORMAL_BY_LIKELIHOOD, block.scheme, scores)
