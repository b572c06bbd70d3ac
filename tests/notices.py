"""Catches what a call says before it simulates, without waiting for the simulation."""

import io
from contextlib import redirect_stderr
from unittest import mock

import pytest

import gofaccessor as gof


def notice_before_simulating(call):
    """What a script is told by the time that the call begins to simulate, where it is stopped."""
    stopped = mock.patch("gofaccessor._engine.judge.simulate", side_effect=InterruptedError)
    shown = gof.set_options(progress=True)
    with stopped, shown, redirect_stderr(io.StringIO()) as log, pytest.raises(InterruptedError):
        call()
    return log.getvalue()
