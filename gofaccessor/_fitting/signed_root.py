"""Skovgaard's (1996) adjustment to the signed likelihood root, in Severini's (1999) empirical form.

r* = r + log(v/r)/r, where v = |S|/|Σuu′|·√(|j|/|j_λλ|). u is a unit's score and j the information,
at the maximum. λ stands for every direction that leaves ψ alone, at the point on the profile.
`docs/estimates.md` defines S.
"""

import numpy as np

from .._families import Ending
from .._math.newton import covariance, derivatives, standard_errors, symmetric
from .._types import Array
from .likelihood import unit_log_likelihoods
from .objective import Surface


class Roots:
    """What the adjustment needs to know of the maximum, where `surface` starts."""

    def __init__(self, surface: Surface) -> None:
        self._surface, data, identity = surface, surface.data, np.eye(len(surface.free))
        self.is_regular = surface.start.ending == Ending.likelihood
        redundant = np.zeros(surface.origin.shape)
        if data.design is not None:
            redundant[:, len(surface.family.free) :] = ~data.design.any(axis=2)
        #: Curvature for the regressors that have no effect, and would make every matrix singular.
        self.idle = redundant[:, :, None] * identity
        self.information = self.idle - symmetric(derivatives(surface.objective, surface.origin)[2])
        #: Over (row, variable): about a standard error, as a yardstick for differences.
        self.steps = np.minimum(standard_errors(-self.information), 1)
        self.steps[~self.is_regular] = data.units[~self.is_regular].sum(axis=1)[:, None] ** -0.5
        self.terms, scores = self._unit_terms(surface.rows, surface.origin)
        self.weighted_scores = scores * data.units[:, None]
        self._squares = self.weighted_scores @ scores.swapaxes(1, 2) + self.idle
        # At an irregular maximum the curvature says little, and the scores' scatter stands in.
        rough = np.nan_to_num(self._squares) + identity
        self.covariance = covariance(
            -np.where(self.is_regular[:, None, None], self.information, rough)
        )

    def at(
        self, rows: Array, position: Array, sign: Array, slope: Array, bend: Array
    ) -> tuple[Array, Array]:
        """r² and log(v/r)/r, or 0 where that is unsound. `slope` and `bend` are ψ's derivatives."""
        surface, weighted, idle = self._surface, self.weighted_scores[rows], self.idle[rows]
        terms, scores = self._unit_terms(rows, position[rows])
        drop = self.terms[rows] - terms
        deviance = 2 * np.einsum("ri,ri->r", surface.data.units[rows], drop)

        _, gradient, hessian = derivatives(surface.objective, position, np.isin(surface.rows, rows))
        length = np.linalg.norm(slope, axis=1)
        normal, multiplier = (
            slope / length[:, None],
            (gradient[rows] * slope).sum(axis=1) / length**2,
        )
        curvature = idle + multiplier[:, None, None] * bend - symmetric(hessian[rows])
        # Bordering a matrix with the normal to ψ gives its determinant across λ.
        matrices = (
            _bordered(
                weighted @ scores.swapaxes(1, 2) + idle,
                np.einsum("rki,ri->rk", weighted, drop),
                normal,
            ),
            self._squares[rows],
            self.information[rows],
            _bordered(curvature, normal, -normal),
        )
        signs, logs = np.transpose(
            [np.linalg.slogdet(np.nan_to_num(m)) for m in matrices], (1, 0, 2)
        )
        log_v = logs[0] - logs[1] + (logs[2] - logs[3]) / 2
        adjustment = sign * (log_v - np.log(deviance) / 2) / np.sqrt(deviance)
        is_sound = (signs[0] == sign) & (signs[1:] > 0).all(axis=0) & np.isfinite(adjustment)
        is_sound &= logs[1] > logs[2] - 20  # with too few distinct units, Σuu′ is singular
        return deviance, np.where(
            is_sound & self.is_regular[rows] & (deviance > 1e-4), adjustment, 0
        )

    def _unit_terms(self, rows: Array, points: Array) -> tuple[Array, Array]:
        """Each unit's log-likelihood, and its gradient over (sample, variable, column)."""
        surface, spacing = self._surface, 1e-4 * self.steps[rows]
        data = surface.data if len(rows) == len(surface.rows) else surface.data.take(rows)
        parts = data.in_slices(2**15)

        def terms(offset: Array | float) -> Array:
            fit = surface.fit_at(rows, points + offset)
            return np.hstack([unit_log_likelihoods(surface.family, part, fit) for part in parts])

        steps = np.eye(points.shape[1])[:, None] * spacing
        scores = np.stack([terms(step) - terms(-step) for step in steps], axis=1)
        return terms(0.0), scores / (2 * spacing[:, :, None])


def _bordered(matrix: Array, column: Array, row: Array) -> Array:
    rows, count = column.shape
    bordered = np.zeros((rows, count + 1, count + 1))
    bordered[:, :-1, :-1], bordered[:, :-1, -1], bordered[:, -1, :-1] = matrix, column, row
    return bordered
