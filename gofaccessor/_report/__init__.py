"""Runs `compare` and `estimate`, and says in words what they mean. `compose.py` has the order."""

from .report import Report, make_report
