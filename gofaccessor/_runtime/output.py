"""Emits the package's warning."""

import contextlib
import inspect
import os
import warnings
from pathlib import Path

import numpy as np

from .checks import GofWarning


def warn(notes: list[str]) -> None:
    """Emit the call's one warning, attributed to the first caller outside the package."""
    if not notes:
        return
    package, frame, level = f"{Path(__file__).parents[1]}{os.sep}", inspect.currentframe(), 1
    # A function that `np.errstate` decorates is called from one of numpy's own frames.
    inner = package, f"{Path(np.__file__).parent}{os.sep}", contextlib.__file__
    while frame and frame.f_code.co_filename.startswith(inner):
        frame, level = frame.f_back, level + 1
    warnings.warn("\n".join(notes), GofWarning, stacklevel=level)
