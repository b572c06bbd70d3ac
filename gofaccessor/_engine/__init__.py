"""Samples in, arrays out, in four stages: describe, fit, measure and judge. `run.py` has them."""

from .describe.ragged import Column
from .errors import RowError, SampleError
from .estimate import estimate
from .outcome import Finding, Outcome
from .run import run
from .status import Status
