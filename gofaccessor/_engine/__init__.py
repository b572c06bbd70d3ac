"""Samples in, arrays out, in four stages: describe, fit, measure and judge. `run.py` has them."""

from .departures import fill_departures
from .describe import Column
from .errors import RowError, SampleError
from .estimate import estimate
from .gaps import fill_gaps
from .outcome import METHODS_USED, Departure, Departures, Finding, Fits, Outcome, TestResults
from .run import run
from .selection import for_any_sample, with_tests
from .status import Status
from .views import View
