"""The named continuous families, and what they share."""

from .distribution import Continuous
from .exponential import STANDARD_EXPONENTIAL
from .extreme_value import MINIMA, WEIBULL
from .perturbation import TERMS, location_scale_fitter
from .standard_form import StandardForm
