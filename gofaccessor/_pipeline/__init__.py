"""The path from a call's arguments to its findings and its warning, which containers share."""

from .call import Call
from .steps import DataNotes, answer, examine_data, run_engine, warning_notes
