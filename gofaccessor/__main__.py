"""`python -m gofaccessor warm` compiles the common kernels ahead, as for a container image."""

import argparse
import time
import warnings
from typing import Any

from . import datasets
from ._api.functions import compare, estimate
from ._families import DEFAULT_FAMILIES, FAMILIES
from ._math.jit import forcing
from ._runtime.checks import GofWarning
from ._runtime.options import set_options


def _warm(dist: str) -> None:
    """Make each kind of call once, so that numba compiles its kernels and saves them to disk."""
    calls: list[tuple[Any, dict[str, Any]]] = [
        ("recommended", {}),
        (["ad", "ks", "cvm", "hazard"], {"method": "simulate"}),
        ("all", {"event": "failed"}),
        ("hazard", {"below": "failed"}),
    ]
    if not FAMILIES[dist].distribution.discrete:
        calls.append(("all", {"resolution": 10}))
    fans = datasets.load("generator_fans")
    for tests, arguments in calls:
        compare(fans, [dist], tests, columns="hours", n_sim=9, **arguments)
    lots = fans.index % 10
    for arguments in ({}, {"event": "failed"}, {"by": lots}, {"clusters": lots}):
        estimate(fans, dist, columns="hours", quantile=0.1, **arguments)
    compare(fans, [dist], columns="hours", clusters=lots)


def _main() -> None:
    parser = argparse.ArgumentParser(prog="python -m gofaccessor", description=__doc__)
    parser.add_argument("command", choices=["warm"])
    defaults = ", ".join(DEFAULT_FAMILIES)
    parser.add_argument("dists", nargs="*", help=f"families; by default {defaults}")
    dists = [dist.lower() for dist in parser.parse_args().dists] or DEFAULT_FAMILIES
    if unknown := [dist for dist in dists if dist not in FAMILIES]:
        parser.error(f"{unknown[0]!r} is not one of {', '.join(FAMILIES)}")
    with warnings.catch_warnings(), set_options(progress=False), forcing(compiled=True):
        warnings.simplefilter("ignore", GofWarning)
        for dist in dists:
            started = time.monotonic()
            _warm(dist)
            print(f"{dist} is ready ({time.monotonic() - started:.0f} s)", flush=True)


if __name__ == "__main__":
    _main()
