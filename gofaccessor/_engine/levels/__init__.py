"""Measures the tests that compare levels. Each fits models of its own, to the levels it can use."""

from .compare import Compared, compare_levels
