"""The named continuous families, and what they share."""

from .distribution import Continuous, Naming
from .perturbation import Change, Perturbation, location_scale_fitter
from .standard_form import CompiledForm, StandardForm
