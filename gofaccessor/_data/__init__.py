"""The record of what is known about every unit, and of its regressors."""

from .design import Design, linear_predictor
from .intervals import Form, Intervals
from .summaries import HazardPlot, Moments, middles
