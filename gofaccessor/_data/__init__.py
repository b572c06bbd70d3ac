"""The record of what is known about every unit, and of its regressors."""

from .design import Design, linear_predictor
from .intervals import Form, Intervals
from .stopping import is_stopped_at_failures, number_the_tests, observed_ranks
from .summaries import HazardPlot, Moments, middles
