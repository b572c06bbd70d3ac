"""Neyman's (1937) smooth test, weighted as the first four terms of Anderson–Darling.

Ties put a fine sawtooth on the data's CDF, which those terms hardly see. The large-sample rule
allows for the estimates as Thomas and Pierce (1979) do, and for the cells of rounded values.
"""

import numpy as np

from .._data import Intervals
from .._families import Family, Fit
from .._samples import Block, shared
from .._types import Array
from .hazard import inverse_information

TERMS = 4
_DEGREES = np.arange(1, TERMS + 1)
_WEIGHTS = 1 / (_DEGREES * (_DEGREES + 1))
#: The rule's integrals are sums over the bins between these probabilities.
_GRID = np.sin(np.pi / 2 * np.arange(1, 48) / 48) ** 2
_STEP = 1e-5


def smooth(block: Block) -> Array:
    """Σ zⱼ²/(j(j + 1)) over j = 1 to 4, where zⱼ = Σhⱼ(u)/√n.

    The hⱼ are the orthonormal Legendre polynomials on (0, 1), and u is the fitted CDF. A rounded
    value counts as the mean of hⱼ over its cell.
    """
    sums = sum(
        np.einsum("ri,jri->rj", part.units, _legendre_means(part.lower, part.upper))
        for part in _probabilities(block).in_batches()
    )
    return (np.square(sums) * _WEIGHTS).sum(axis=1) / block.intervals.units.sum(axis=1)


def chi_square_weights(block: Block) -> tuple[Array, Array]:
    """The weights of the statistic's χ²₁ variables, and their degrees of freedom."""
    edges, terms = _terms_by_bin(block)
    covariance = (terms * np.diff(edges)[:, None]) @ terms.swapaxes(1, 2)
    weights = np.linalg.eigvalsh(np.where(np.isfinite(covariance), covariance, 0))
    # They sum to 0.8 with nothing estimated. Far smaller ones are rounding error.
    return np.where(weights > 1e-9, weights, 0), np.full(len(weights), np.inf)


def shift_by_noise(block: Block, excess_variance: Array) -> Array:
    """How far √(statistic/n) would move from 0 if an error were added to values from the fit.

    The error's variance is `excess_variance` over 12·E[f²], which for a normal is nearly that share
    of its own. It leaves a normal as it is, but gives a lognormal too long a lower tail.
    """
    (edges, terms), start = _terms_by_bin(block), _hazard_at_entry(block)
    distribution, fit, masses = block.distribution, block.mle, np.diff(edges)
    middles = (edges[:, :-1] + masses / 2).clip(1e-12, 1 - 1e-12)
    density = np.exp(start + distribution.log_density(_quantiles(block, middles), fit))
    error = np.sqrt(excess_variance / 12 / np.nansum(masses * density**2, axis=1))[:, None]
    x = _quantiles(block, edges[:, 1:-1].clip(1e-12, 1 - 1e-12))
    blurred = np.diff((_cdf(block, x - error) + _cdf(block, x + error)) / 2, prepend=0, append=1)
    return np.linalg.norm((terms * (blurred - masses)[:, None]).sum(axis=2), axis=1)


@shared
def _terms_by_bin(block: Block) -> tuple[Array, Array]:
    """The bins' edges, and what a unit in each adds to each weighted √n·zⱼ once it moves the fit.

    For bins with probabilities P, means g of h, and scores s = ∂P/P, that is g − BI⁻¹s. Here
    B = ΣPgs′, and I = ΣPss′ is the information. The shape is (sample, j, bin).
    """
    edges = _bin_edges(_probabilities(block))
    masses = np.diff(edges)[:, None]
    means = _legendre_means(edges[:, :-1], edges[:, 1:]).swapaxes(0, 1)
    slopes = _slopes(block.family, block.mle, _hazard_at_entry(block), edges)
    scores = np.where(masses > 1e-12, slopes.swapaxes(1, 2) / masses, 0)
    explained = means @ slopes @ inverse_information(scores @ slopes) @ scores
    return edges, (means - explained) * np.sqrt(_WEIGHTS)[:, None]


def _legendre_means(lower: Array, upper: Array) -> Array:
    """The mean of each hⱼ between these probabilities, along a new first axis."""
    # With t = 2u − 1 uniform within d of its middle m, these are the means of t², t³ and t⁴.
    m, d2 = lower + upper - 1, (upper - lower) ** 2
    m2 = m * m
    t2, t3, t4 = m2 + d2 / 3, m * (m2 + d2), m2 * (m2 + 2 * d2) + d2 * d2 / 5
    legendre = [m, (3 * t2 - 1) / 2, (5 * t3 - 3 * m) / 2, (35 * t4 - 30 * t2 + 3) / 8]
    return np.array(legendre) * np.sqrt(2 * _DEGREES + 1)[:, None, None]


@shared
def _hazard_at_entry(block: Block) -> Array:
    """The cumulative hazard at the one entry that a sample's units share, as a column."""
    if (entry := block.intervals.entry) is None:
        return np.zeros((len(block.intervals.lower), 1))
    return block.distribution.cumulative_hazard(entry[:, :1], block.mle)


def _cdf(block: Block, x: Array) -> Array:
    """The fitted CDF, given that the units outlived their entry."""
    met = block.distribution.cumulative_hazard(x, block.mle) - _hazard_at_entry(block)
    return -np.expm1(-met.clip(min=0))


def _quantiles(block: Block, u: Array) -> Array:
    return block.distribution.quantile(_hazard_at_entry(block) - np.log1p(-u), block.mle)


@shared
def _probabilities(block: Block) -> Intervals:
    """The data with the fitted CDF in place of x."""
    return block.intervals._replace(entry=None).map_values(lambda x: _cdf(block, x))


def _bin_edges(cells: Intervals) -> Array:
    """The grid from 0 to 1, with the ends of a cell in place of any points that lie within it."""
    edges = np.tile(_GRID[:, None], (len(cells.lower), 1, 2))
    first = np.searchsorted(_GRID, cells.lower)
    holds_one = (np.append(_GRID, np.inf)[first] < cells.upper) & (cells.units > 0)
    rows, columns = np.nonzero(holds_one)
    edges[rows, first[rows, columns]] = np.c_[cells.lower[holds_one], cells.upper[holds_one]]
    inner = np.maximum.accumulate(edges.reshape(len(edges), -1), axis=1)
    return np.c_[np.zeros(len(inner)), inner, np.ones(len(inner))]


def _slopes(family: Family, fit: Fit, start: Array, edges: Array) -> Array:
    """The derivatives ∂P with the bins fixed in x, with shape (sample, bin, free variable)."""
    slopes = np.zeros((len(edges), edges.shape[1] - 1, len(family.variables)))
    if not family.free:
        return slopes[:, :, :0]
    # A parameter at a bound has a score that is not zero, so it must not be projected out.
    is_free = ~fit.is_at_bound(len(family.variables))
    # The simplest member has the same derivatives, and loses no digits to a large offset.
    distribution, fit = family.distribution, family.simplest(fit)
    hazards = start - np.log1p(-edges)
    is_inside = (hazards > 0) & (hazards < np.inf)
    x = distribution.quantile(np.where(is_inside, hazards, 1), fit)
    fits_at = family.fitter.parametrisation.around(distribution, fit, None)

    def masses(step: Array) -> Array:
        other = fits_at(np.arange(len(edges)), np.tile(step, (len(edges), 1)))
        moved = np.where(is_inside, distribution.cumulative_hazard(x, other), hazards)
        return -np.diff(np.exp(moved[:, :1] - moved))

    for index, step in zip(family.free, _STEP * np.eye(len(is_free.T))[family.free], strict=True):
        slopes[:, :, index] = (masses(step) - masses(-step)) / (2 * _STEP)
    return np.where(np.isfinite(slopes) & is_free[:, None], slopes, 0)[:, :, family.free]
