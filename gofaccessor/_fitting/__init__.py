"""Maximum likelihood and confidence limits, for any family on any data."""

from .maximum import fit_complete, maximum_likelihood
from .terms import at_mean_design, displaced, log_likelihood
