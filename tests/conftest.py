import gc
import zlib
from pathlib import Path

import matplotlib
import numpy as np
import pytest
from hypothesis import settings
from matplotlib import pyplot

import gofaccessor as gof
from gofaccessor._math import jit

matplotlib.use("Agg")
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")
# The suite runs in a process for each core. Tests of threads ask for them.
gof.set_options(progress=False, threads=1)
# Otherwise the path, and so the last digits, would depend on the tests that ran before.
jit.Kernel.forced = True

#: The tests in these folders mostly make a few small calls, as a user does.
UNCOMPILED = {"reading", "request", "results"}


@pytest.fixture(autouse=True)
def _small_inputs_run_uncompiled(request, monkeypatch):
    """Choose each kernel's path as a new process does, by the size of its input alone."""

    def should_compile(_, args):
        forced = jit.Kernel.forced
        return jit._size(args) > jit._MOST_VALUES if forced is None else forced

    if request.path.parent.name in UNCOMPILED:
        monkeypatch.setattr(jit.Kernel, "forced", None)
        monkeypatch.setattr(jit.Kernel, "_should_compile", should_compile)


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    pyplot.close("all")


@pytest.fixture
def rng():
    return np.random.default_rng(0)


@pytest.fixture
def fluid():
    return gof.datasets.load("insulating_fluid")


@pytest.fixture
def fans():
    return gof.datasets.load("generator_fans")


@pytest.fixture
def kevlar():
    return gof.datasets.load("kevlar")["hours"]


def pytest_addoption(parser):
    about = "run every case of tests/common, and not only a share"
    parser.addoption("--every-case", action="store_true", help=about)
    about = "the share of tests/common to run, which by default changes with the code"
    parser.addoption("--share", type=int, help=about)


def pytest_configure(config):
    # xdist hands these options to its workers, so they all take the same share.
    if config.option.share is None:
        config.option.share = checksum_of_code()


def pytest_collection_finish():
    # What has been imported lives to the end, so the collector need not search it again and again.
    gc.collect()
    gc.freeze()


def checksum_of_code():
    """A number that changes with the package and its tests. Unlike a commit's, it needs no git."""
    folders = Path(gof.__file__).parent, Path(__file__).parent
    files = [file for folder in folders for file in sorted(folder.rglob("*.py"))]
    return zlib.crc32(b"".join(file.read_bytes() for file in files))


def pytest_terminal_summary(terminalreporter, config):
    reports = (report for reports in terminalreporter.stats.values() for report in reports)
    has_run = any("common/" in getattr(report, "nodeid", "") for report in reports)
    if has_run and not config.option.every_case:
        command = f"pytest tests/common --share {config.option.share}"
        terminalreporter.write_line(f"To repeat this share of the common cases: {command}")
