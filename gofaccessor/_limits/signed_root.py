"""The signed likelihood root r, and Barndorff-Nielsen's adjustment to it.

r* = r + log(v/r)/r, where v = |φ(θ̂) − φ(θ̃), φ_λ(θ̃)|/|φ_θ(θ̂)|·√(|j(θ̂)|/|j_λλ(θ̃)|). θ̂ is the
maximum, θ̃ the point on the profile and j the information. λ stands for every direction that leaves
ψ alone, and `canonical.py` defines φ.
"""

from typing import Self

import numpy as np

from .._data import Intervals
from .._families import Ending
from .._fitting.log_likelihood import LogLikelihood
from .._fitting.terms import unit_log_likelihoods
from .._math import batches, covariance, evaluate, standard_errors, symmetric
from .._types import Array
from .canonical import nudged_copies
from .rows import with_rows

# A censored unit with more leverage than this sets a limit all but alone.
_LONE_LEVERAGE = 0.5
# A short sample's differences are taken together, but too few at once to make a kernel compile.
_VALUES_AT_ONCE = 2**11


class SignedRoot:
    """Keeps what the adjustment needs to know of the maximum, where `likelihood` starts."""

    def __init__(self, likelihood: LogLikelihood, varies: Array) -> None:
        self._likelihood, data, identity = likelihood, likelihood.data, np.eye(len(likelihood.free))
        self.is_regular = regular = likelihood.start.ending == Ending.likelihood
        is_redundant = np.zeros(likelihood.origin.shape)
        if data.design is not None:
            is_redundant[:, len(likelihood.family.free) :] = ~data.design.any(axis=2)
        #: Curvature for the regressors that have no effect, and would make every matrix singular.
        self.redundant = is_redundant[:, :, None] * identity
        hessian = evaluate(likelihood.objective, likelihood.origin).hessian
        self.information = self.redundant - symmetric(hessian)
        #: Each variable's rough standard error, which sets the steps of numerical derivatives.
        self.steps = np.minimum(standard_errors(-self.information), 1)
        self.steps[~regular] = data.units[~regular].sum(axis=1)[:, None] ** -0.5
        self.terms, scores = self._at_maximum(data)
        self.weighted_scores, self._squares = scores * data.units[:, None], _squares(scores)
        # φ is the sum of these weights times the terms of the data, and of their nudged copies.
        self._weights = np.where(varies[:, None], 0, self.weighted_scores)
        self._copies = nudged_copies(likelihood.family.distribution, data, varies, self._at_maximum)
        at_maximum = likelihood.rows, likelihood.origin, self.terms, scores
        self._phi, self._phi_slopes = self._canonical(*at_maximum)
        is_open = np.logical_or(*data.open_ends(likelihood.family.distribution.bottom, False))
        self._is_lone = is_open & (data.leverage() > _LONE_LEVERAGE) & ~varies
        # At an irregular maximum the curvature says little, and the scores' scatter stands in.
        squares = self.weighted_scores @ scores.swapaxes(1, 2) + self.redundant
        scatter = np.nan_to_num(squares) + identity
        self.covariance = covariance(-np.where(regular[:, None, None], self.information, scatter))

    def take(self, rows: Array | slice, likelihood: LogLikelihood) -> Self:
        """The same for these rows, whose likelihood is given."""
        taken = with_rows(self, rows)
        taken._likelihood = likelihood
        taken._copies = [(copy.take(rows), weights[rows]) for copy, weights in self._copies]
        return taken

    def at(
        self, rows: Array, position: Array, sign: Array, slope: Array, hessian: Array
    ) -> tuple[Array, Array, Array]:
        """r², the part of it that lone censored units make, and log(v/r)/r or 0 if that is unsound.

        `slope` and `hessian` are those of ψ.
        """
        likelihood = self._likelihood
        terms, scores = self._unit_terms(likelihood.data, rows, position[rows])
        drop, redundant = self.terms[rows] - terms, self.redundant[rows]
        deviance = 2 * np.einsum("ri,ri->r", likelihood.data.units[rows], drop)
        here = evaluate(likelihood.objective, position, np.isin(likelihood.rows, rows))
        length = np.linalg.norm(slope, axis=1)
        normal = slope / length[:, None]
        multiplier = (here.gradient[rows] * slope).sum(axis=1) / length**2
        curvature = redundant + multiplier[:, None, None] * hessian - symmetric(here.hessian[rows])
        # Bordering a matrix with the normal to ψ gives its determinant across λ.
        phi, phi_slopes = self._canonical(rows, position[rows], terms, scores)
        s = _bordered(phi_slopes, self._phi[rows] - phi, normal)
        j_lambda = _bordered(curvature, normal, -normal)
        matrices = s, self._phi_slopes[rows], self.information[rows], j_lambda
        signs, logs = np.swapaxes([np.linalg.slogdet(np.nan_to_num(m)) for m in matrices], 0, 1)
        log_s, log_squares, log_j, log_j_lambda = logs
        log_v = log_s - log_squares + (log_j - log_j_lambda) / 2
        adjustment = sign * (log_v - np.log(deviance) / 2) / np.sqrt(deviance)
        is_sound = (signs[0] == sign) & (signs[1:] > 0).all(axis=0) & np.isfinite(adjustment)
        is_sound &= log_squares > log_j - 20  # With too few distinct units, Σuu′ is singular.
        is_sound &= self.is_regular[rows] & (deviance > 1e-4)
        # A variable that no longer moves the fit is at a limit of the family, where v is noise.
        is_sound &= ~(_squares(scores) < 1e-4 * self._squares[rows]).any(axis=1)
        of_lone = 2 * np.sum(drop, axis=1, where=self._is_lone[rows])
        return deviance, of_lone.clip(0, deviance), np.where(is_sound, adjustment, 0)

    def _canonical(
        self, rows: Array, points: Array, terms: Array, scores: Array
    ) -> tuple[Array, Array]:
        """φ, up to a constant, and its gradient. `terms` and `scores` are the data's there."""
        parts = [(self._weights[rows], terms - self.terms[rows], scores)]
        for copy, weights in self._copies:
            nudged_terms, nudged_scores = self._unit_terms(copy, rows, points)
            parts.append((weights[rows], nudged_terms - terms, nudged_scores - scores))
        phi = sum(np.einsum("rki,ri->rk", weights, values) for weights, values, _ in parts)
        slopes = sum(weights @ gradient.swapaxes(1, 2) for weights, _, gradient in parts)
        return np.asarray(phi), slopes + self.redundant[rows]

    def _at_maximum(self, data: Intervals) -> tuple[Array, Array]:
        return self._unit_terms(data, self._likelihood.rows, self._likelihood.origin)

    def _unit_terms(self, data: Intervals, rows: Array, points: Array) -> tuple[Array, Array]:
        """Each unit's log-likelihood, and its gradient over (sample, variable, column)."""
        likelihood = self._likelihood
        spacing = likelihood.unit_spacing(1e-4 * self.steps[rows])
        data = data if len(rows) == len(likelihood.rows) else data.take(rows)
        distribution, count = likelihood.family.distribution, spacing.shape[1]

        def terms(offsets: Array) -> Array:
            copies = np.tile(np.arange(len(rows)), len(offsets))
            fit = likelihood.fit_beside(rows[copies], points[copies], offsets.reshape(-1, count))
            parts = (data if len(offsets) == 1 else data.take(copies)).in_batches()
            found = np.hstack([unit_log_likelihoods(distribution, part, fit) for part in parts])
            return found.reshape(len(offsets), *data.lower.shape)

        steps = np.eye(count)[:, None] * spacing
        scores = np.empty((len(rows), count, data.lower.shape[1]))
        for some in batches(count, data.lower.size, _VALUES_AT_ONCE):
            scores[:, some] = (terms(steps[some]) - terms(-steps[some])).swapaxes(0, 1)
        scores /= 2 * spacing[:, :, None]
        if data.design is not None:
            scores = np.concatenate([scores[:, :-1], scores[:, -1:] * data.design], axis=1)
        return terms(np.zeros((1, *spacing.shape)))[0], scores


def _squares(scores: Array) -> Array:
    return np.einsum("rki,rki->rk", scores, scores)


def _bordered(matrix: Array, column: Array, row: Array) -> Array:
    rows, count = column.shape
    bordered = np.zeros((rows, count + 1, count + 1))
    bordered[:, :-1, :-1], bordered[:, :-1, -1], bordered[:, -1, :-1] = matrix, column, row
    return bordered
