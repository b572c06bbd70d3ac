"""The distributions of the source papers that scipy lacks, as scipy distributions.

The continuous ones take `scale`, the papers' η. Of Krit's other families, the exponentiated Weibull
is scipy's `exponweib`, the generalised gamma is `gengamma`, and the Burr generalised Weibull is
`burr12(β, 1/λ, scale=η·λ^(−1/β))`.
"""

from ._to_scipy import published as _classes

akash = _classes.Akash(a=0, name="akash", shapes="lam")
lindley = _classes.Lindley(a=0, name="lindley", shapes="theta")
additive_weibull = _classes.AdditiveWeibull(a=0, name="additive_weibull", shapes="xi, beta")
modified_weibull = _classes.ModifiedWeibull(a=0, name="modified_weibull", shapes="rho, beta")
marshall_olkin_weibull = _classes.MarshallOlkinWeibull(
    a=0, name="marshall_olkin_weibull", shapes="alpha, beta"
)
power_generalized_weibull = _classes.PowerGeneralizedWeibull(
    a=0, name="power_generalized_weibull", shapes="nu, beta"
)
discrete_weibull = _classes.DiscreteWeibull(a=1, name="discrete_weibull", shapes="q, beta")
shifted_zip = _classes.ShiftedZip(a=1, name="shifted_zip", shapes="w, lam")
