import pytest


@pytest.fixture(autouse=True)
def _whatever_the_fit(monkeypatch):
    """These tests are of other warnings, and many use a family only because it is quick."""
    monkeypatch.setattr("gofaccessor._pipeline.steps.about_misfit", lambda *_: [])
