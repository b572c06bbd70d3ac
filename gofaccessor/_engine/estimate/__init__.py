"""Estimates with confidence limits, in place of the stages that measure and judge."""

from .misfit import PLAIN_REJECTION
from .quantity import find_quantity
from .run import estimate
