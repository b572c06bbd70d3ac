"""Observed against expected failures along the fitted cumulative hazard.

The test follows Akritas (1988) and Hjort (1990), with Anderson–Darling weights. It needs one fit
and no model of the censoring. `docs/methods.md` gives the steps, in the letters used here.
"""

from typing import NamedTuple

import numpy as np

from .._data import Form, Intervals
from .._families import Family, Fit
from .._samples import Block, shared
from .._types import Array
from .clusters import Clusters, Projection
from .life_table import BINS, HazardScale, LifeTable, bin_edges, edges_at_bounds, rough_life_table

_STEP = 1e-5


class Residuals(NamedTuple):
    """The failures in each bin, against the number expected.

    Arrays have shape (sample, bin), except for the 17 edges and the bin × bin covariance.
    """

    edges: Array
    observed: Array
    expected: Array
    #: O − E, less the part that estimation accounts for.
    excess: Array
    #: The covariance of the excess. With clusters it is estimated from them.
    covariance: Array
    clusters: Clusters | None = None


def hazard(block: Block) -> Array:
    """Q = (Σwⱼcⱼ² + ½(Σr)²)/T, where cⱼ is the excess of failures up to the j-th bin's end."""
    binned = residuals(block)
    statistic = (_apply(_weighting(block), binned.excess) ** 2).sum(axis=1)
    # The last edge is infinite if a unit outlived the distribution, or its survival underflowed.
    return np.where(binned.edges[:, -1] == np.inf, np.inf, statistic)


def may_exceed(data: Intervals, parameters: int, chi_square: float) -> Array:
    """A quick test that is false only where Q is surely under its largest weight times this.

    With nothing estimated the weights are ½, ½, 1/6, 1/12, …, and each of k parameters removes at
    most one. So the largest is at least 1/(k(k + 1)). Half of that allows for the rough bins.
    """
    if data.form is Form.GENERAL:  # Intervals leave less information, and so smaller weights.
        return np.ones(len(data.lower), bool)
    observed, expected = rough_life_table(data.entry, data.lower, data.upper, data.units)
    excess, (share, weights) = (observed - expected).cumsum(axis=1), _shares_and_weights(expected)
    squares = (weights * (excess[:, :-1] - share * excess[:, -1:]) ** 2).sum(axis=1)
    statistic = (squares + excess[:, -1] ** 2 / 2) / expected.sum(axis=1)
    return ~(statistic * 2 * max(parameters * (parameters + 1), 2) < chi_square)


def chi_square_weights(block: Block) -> tuple[Array, Array]:
    """The eigenvalues λ of ACA′, which weight Q's χ²₁ variables, and their degrees of freedom."""
    weighting, binned = _weighting(block), residuals(block)
    matrix = weighting @ binned.covariance @ weighting.swapaxes(1, 2)
    finite = np.isfinite(matrix).all(axis=(1, 2), keepdims=True)
    weights = np.linalg.eigvalsh(np.where(finite, matrix, np.eye(BINS)))
    # They sum to 1.5 for complete data with nothing estimated. Smaller ones are rounding error.
    weights = np.where(weights > 1e-9, weights, 0)
    if binned.clusters is None:
        return weights, np.full(len(weights), np.inf)
    if len(block.family.estimated) < 2:
        weights *= binned.clusters.allowance_for_skew(weighting, binned.excess)[:, None]
    return weights, binned.clusters.degrees_of_freedom(weights)


@shared
def residuals(block: Block) -> Residuals:
    """Bin the failures, and remove the part of O − E that estimating the parameters explains."""
    scale = HazardScale(block.distribution, backwards=block.intervals.cutoff is not None)
    data = scale.of(block.intervals, block.mle)
    binned = _in_bins(block, scale, data, bin_edges(data))
    # If one interval holds nearly all the exposure, it may take so many bins that none are left.
    if (
        data.form is Form.GENERAL
        and (is_spent := ~_has_freedom(binned.covariance, binned.expected)).any()
    ):
        edges = binned.edges.copy()
        edges[is_spent] = edges_at_bounds(data.take(is_spent), edges[is_spent])
        return _in_bins(block, scale, data, edges)
    return binned


def _has_freedom(covariance: Array, expected: Array) -> Array:
    """Where the fit has used up every degree of freedom, what is left is rounding error."""
    return np.einsum("rjj->r", covariance) > 1e-9 * expected.sum(axis=1)


def _in_bins(block: Block, scale: HazardScale, data: Intervals, edges: Array) -> Residuals:
    family, fit = block.family, block.mle
    failures, exposure, information = LifeTable.of(data, edges)
    observed, expected = failures[:, 0], exposure[:, 0]
    variance = _variance(observed, expected, information)

    sensitivity = _sensitivity(family, scale, fit, edges)
    # A parameter at a bound has a score that is not zero, so it must not be projected out.
    own = (sensitivity * ~fit.is_at_bound(len(family.variables))[:, None])[:, :, family.free]
    slopes, score = own, _apply(own.swapaxes(1, 2), observed - expected)
    by_location, within = None, np.zeros((len(score), 0, 0))
    if data.design is not None:
        kept = np.where(expected > 0, np.einsum("rjj->rj", variance) / expected, 0)
        by_location = sensitivity[:, :, family.location]
        mean, their_score, within = _regressor_terms(data, edges, by_location, kept, expected)
        slopes, score = np.concatenate([own, mean], axis=2), np.hstack([score, their_score])
    moved = variance @ slopes
    fisher, regressors = slopes.swapaxes(1, 2) @ moved, slice(len(family.free), None)
    fisher[:, regressors, regressors] += within
    gain = moved @ inverse_information(fisher)
    excess = observed - expected - _apply(gain, score)
    covariance = variance - gain @ moved.swapaxes(1, 2)
    if data.cluster is None:
        return Residuals(edges, observed, expected, excess, covariance)
    clusters = Clusters.of(data, edges, excess, Projection(own, by_location, gain))
    covariance = clusters.covariance() * _has_freedom(covariance, expected)[:, None, None]
    return Residuals(edges, observed, expected, excess, covariance, clusters)


def _variance(observed: Array, expected: Array, information: Array) -> Array:
    """The covariance V at known parameters: diag(E), less the information lost to intervals."""
    ratio = np.sqrt(np.where(observed > 0, expected / observed, 0))
    variance = ratio[:, :, None] * information * ratio[:, None, :]
    variance[:, range(BINS), range(BINS)] += np.where(observed > 0, 0, expected)
    # That loss is itself estimated. With few precisely timed failures, a 5% test would reject 7% of
    # true nulls if nothing were allowed for that. The 2 was set by simulation.
    placed = np.einsum("rjj->r", information)
    hidden = 1 - placed / observed.sum(axis=1)
    return variance * (1 + 2 * hidden / np.maximum(placed, 4))[:, None, None]


def _sensitivity(family: Family, scale: HazardScale, fit: Fit, edges: Array) -> Array:
    """The derivative g of log ΔH with the bins fixed in x, with shape (sample, bin, variable)."""
    if not family.variables:
        return np.zeros((len(edges), BINS, 0))
    # The simplest member has the same g, and loses no digits to a large offset.
    distribution, fit = family.distribution, family.simplest(fit)
    ends = scale.where(edges, fit)
    fits_at = family.fitter.parametrisation.around(distribution, fit, None)
    if distribution.discrete:  # H is taken as linear between counts.
        before, after = scale.at(ends - 1, fit), scale.at(ends, fit)
        share = np.where(before < np.inf, (edges - before) / (after - before), 1)

    def widths(step: Array) -> Array:
        other = fits_at(np.arange(len(edges)), np.tile(step, (len(edges), 1)))
        hazards = scale.at(ends, other)
        if distribution.discrete:
            from_before = np.where(share < 1, (1 - share) * scale.at(ends - 1, other), 0)
            hazards = np.where(share > 0, share * hazards, 0) + from_before
        return np.diff(np.where(edges > 0, hazards, 0), axis=1)

    slopes = np.zeros((len(edges), BINS, len(family.variables)))
    for index, step in enumerate(_STEP * np.eye(len(family.variables))):
        if index in family.free or family.variables[index] == family.fitter.regressors_move:
            slopes[:, :, index] = np.log(widths(step) / widths(-step)) / (2 * _STEP)
    # A bin at the very end of the support, or where survival underflows, tells the fit nothing.
    return np.where(np.isfinite(slopes), slopes, 0)


def _regressor_terms(
    data: Intervals, edges: Array, by_location: Array, kept: Array, expected: Array
) -> tuple[Array, Array, Array]:
    """The regressors' B, score and W. A slope's g is the location's g times the regressor."""
    assert data.design is not None
    rows, count, _ = data.design.shape
    weight = kept * by_location**2
    exposed, score = np.zeros((rows, count, BINS)), np.zeros((rows, count))
    squares = np.zeros((rows, count, count))
    for part in data.in_batches(BINS):
        assert part.design is not None
        failures, exposure, _ = LifeTable.of(part, edges, by_unit=True)
        exposed += part.design @ exposure
        score += _apply(part.design, _apply(failures - exposure, by_location))
        squares += (part.design * _apply(exposure, weight)[:, None]) @ part.design.swapaxes(1, 2)
    mean = np.where(expected[:, None] > 0, exposed / expected[:, None], 0)
    within = squares - (mean * weight[:, None]) @ exposed.swapaxes(1, 2)
    return (mean * by_location[:, None]).swapaxes(1, 2), score, within


@shared
def _weighting(block: Block) -> Array:
    """The matrix A in Q = |Ar|²."""
    expected = residuals(block).expected
    total, (share, weights) = expected.sum(axis=1, keepdims=True), _shares_and_weights(expected)
    matrix = np.empty((len(total), BINS, BINS))
    contrasts = np.tri(BINS - 1, BINS) - share[:, :, None]
    matrix[:, :-1] = contrasts * np.sqrt(weights / total)[:, :, None]
    matrix[:, -1] = np.sqrt(0.5 / total)
    return matrix


def _shares_and_weights(expected: Array) -> tuple[Array, Array]:
    """The share of exposure up to each inner edge, and w. The 5/T holds small samples' level."""
    total = expected.sum(axis=1, keepdims=True)
    share = expected.cumsum(axis=1)[:, :-1] / total
    spread = share * (1 - share)
    weights = (expected[:, :-1] + expected[:, 1:]) / (spread + 5 / total)
    return share, weights / (weights * spread).sum(axis=1, keepdims=True)


def inverse_information(fisher: Array) -> Array:
    """Invert the information. A direction with none, such as a redundant regressor's, drops out."""
    size = np.sqrt(np.einsum("rkk->rk", fisher))
    size = np.where(size > 0, size, np.inf)
    sizes = size[:, :, None] * size[:, None, :]
    correlation = np.nan_to_num(fisher / sizes) + 1e-12 * np.eye(fisher.shape[1])
    return np.linalg.inv(correlation) / sizes


def _apply(matrices: Array, vectors: Array) -> Array:
    return (matrices @ vectors[:, :, None])[:, :, 0]
