import runpy
import sys

import pytest


def command(monkeypatch, *words):
    monkeypatch.setattr(sys, "argv", ["gofaccessor", *words])
    monkeypatch.delitem(sys.modules, "gofaccessor.__main__", raising=False)
    runpy.run_module("gofaccessor", run_name="__main__")


def test_warm_runs_each_kind_of_call(monkeypatch, capsys):
    command(monkeypatch, "warm", "Weibull")
    assert capsys.readouterr().out.startswith("weibull is ready")


def test_an_unknown_family_is_refused(monkeypatch, capsys):
    with pytest.raises(SystemExit):
        command(monkeypatch, "warm", "weibul")
    assert "'weibul' is not one of exponential" in capsys.readouterr().err
