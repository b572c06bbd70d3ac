"""The compiled likelihood of two modes together.

A unit's chance is the sum of two parts, one for each mode that may have ended it. Each part is a
product of one mode's terms, so two jets of two variables give the derivatives in all five.
"""

from functools import cache

import numpy as np

from ..._data import Form
from ..._math import Evaluation, Number, constant, exp, formula, kernel, log, softplus, variable
from ..._types import Array, Function
from ..continuous import TERMS
from ..continuous.standard_form import StandardForm

LIMITED, MIXTURE, COMPETING = range(3)


@formula
def _stretch_and_shift(log_stretch: float, loc: float) -> tuple[Number, Number]:
    stretch = exp(variable(log_stretch, 0))
    return stretch, stretch * variable(loc, 1)


def likelihood_of(mode: StandardForm, form: Form, mark: Function = kernel) -> Function:
    """The kernel for modes of this standard form, on data of this form, compiled as marked."""
    term = TERMS[Form.RIGHT_CENSORED if form is Form.EXACT else form]
    return _likelihood_kernel(mode.tails, mode.log_pdf, term, mark)


@cache
def _likelihood_kernel(
    tails: Function, log_pdf: Function, term: Function, mark: Function
) -> Function:
    @mark
    def likelihood(
        kind: int, lower: Array, upper: Array, units: Array, start: Array, at: Evaluation
    ) -> None:
        """An objective on the modes' axis. Only Weibull modes can be COMPETING.

        `start` has the share's log-odds, and then each mode's −log(scale) and loc.
        """
        points, active, value, gradient, hessian = at
        first, count = int(kind == COMPETING), points.shape[1]
        theta, gap, score, curvature = np.empty(5), np.ones(5), np.empty(5), np.empty((5, 5))
        certain, impossible = constant(0.0), constant(-np.inf)
        for row in range(len(points)):
            if not active[row]:
                continue
            for j in range(5):
                step = points[row, j - first] if 0 <= j - first < count else 0.0
                theta[j] = start[row, j] + step
                for k in range(5):
                    curvature[j, k] = 0.0
            log_share, log_rest = -softplus(-theta[0]), -softplus(theta[0])
            stretch1, shift1 = _stretch_and_shift(theta[1], theta[2])
            stretch2, shift2 = _stretch_and_shift(theta[3], theta[4])
            jacobian1, jacobian2 = log(stretch1), log(stretch2)
            total, by_first, everyone, mode1, mode2 = 0.0, 0.0, 0.0, certain, certain
            for i in range(lower.shape[1]):
                low, high, weight = lower[row, i], upper[row, i], units[row, i]
                if weight == 0:
                    continue
                ended1, is_density = term(tails, log_pdf, low, high, (stretch1, shift1, ()))
                ended1 = ended1 + jacobian1 * is_density
                ended2 = certain if high == np.inf else impossible
                if kind != LIMITED:
                    ended2, is_density = term(tails, log_pdf, low, high, (stretch2, shift2, ()))
                    ended2 = ended2 + jacobian2 * is_density
                outlived1, outlived2 = constant(log_rest), constant(log_share)
                if kind == COMPETING:  # P = P₁(low, high]·S₂(low) + S₁(high)·P₂(low, high].
                    outlived1 = -exp(stretch1 * high - shift1) if high < np.inf else impossible
                    outlived2 = -exp(stretch2 * low - shift2) if low > -np.inf else certain
                one, other = ended1.value + outlived2.value, outlived1.value + ended2.value
                one, other = one if one == one else -np.inf, other if other == other else -np.inf
                both = max(one, other) + softplus(-abs(one - other))
                # These are the chances, given how the unit ended, that each mode was the cause.
                share1, share2 = exp(one - both), exp(other - both)
                total += weight * both
                by_first += weight * share1
                everyone += weight
                if share1 > 0:
                    mode1 = mode1 + ended1 * (weight * share1)
                    mode2 = mode2 + outlived2 * (weight * share1)
                if share2 > 0:
                    mode1 = mode1 + outlived1 * (weight * share2)
                    mode2 = mode2 + ended2 * (weight * share2)
                if share1 * share2 > 1e-200:
                    gap[1], gap[2] = ended1.a - outlived1.a, ended1.b - outlived1.b
                    gap[3], gap[4] = outlived2.a - ended2.a, outlived2.b - ended2.b
                    for j in range(5):
                        for k in range(j + 1):
                            curvature[j, k] += weight * share1 * share2 * gap[j] * gap[k]
            score[0] = by_first - everyone * exp(log_share)
            curvature[0, 0] -= everyone * exp(log_share + log_rest)
            for j, mode in ((1, mode1), (3, mode2)):
                score[j], score[j + 1] = mode.a, mode.b
                curvature[j, j] += mode.aa
                curvature[j + 1, j] += mode.ab
                curvature[j + 1, j + 1] += mode.bb
            value[row] = total
            for j in range(count):
                gradient[row, j] = score[first + j]
                for k in range(j + 1):
                    hessian[row, j, k] = curvature[first + j, first + k]

    return likelihood
