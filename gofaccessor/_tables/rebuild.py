"""Builds the shipped tables: `python -m gofaccessor._tables.rebuild [folder]`."""

import sys
from pathlib import Path

from .._catalogue import tests_for
from .._families import FAMILIES
from .._families.frozen import SPECIFIED
from .lookup import SHIPPED
from .store import TableStore

SEED = 2017

_SMALL = list(range(2, 31))
_SIZES = [*_SMALL, 35, 40, 50, 60, 80, 100, 150, 200, 300, 500, 1000, 2000]
_FEWER_SIZES = [*_SMALL, 35, 40, 50, 70, 100, 200, 400, 1000]

#: By family: sizes, parameter values and replicates.
GRIDS = {
    SPECIFIED.name: (_SIZES, None, 400_000),
    "exponential": (_SIZES[:-1], None, 400_000),
    "normal": (_SIZES, None, 400_000),
    "weibull": (_SIZES, None, 400_000),
    "gamma": (
        _FEWER_SIZES,
        [0.05, 0.07, 0.1, 0.125, 0.16, 0.2, 0.25, 0.4, 0.6, 1, 1.8, 4, 12, 1e12],
        200_000,
    ),
    "akash": (
        _FEWER_SIZES,
        [1e-12, 0.1, 0.2, 0.3, 0.45, 0.6, 0.8, 1, 1.3, 1.7, 2.3, 3.3, 4.4, 6, 12, 1e12],
        200_000,
    ),
    "geometric": (
        [*_SMALL, 35, 40, 50, 70, 100, 200],
        [1e-6, 0.001, 0.003, 0.01, 0.025, 0.05, 0.075, *(k / 20 for k in range(2, 11)), 0.6, 0.7],
        200_000,
    ),
}


def rebuild(folder: Path) -> None:
    """Simulate whatever the folder lacks. Delete a table to have it built afresh."""
    from scipy.stats import uniform

    for name, (sizes, params, n_sim) in GRIDS.items():
        family = FAMILIES.get(name, SPECIFIED)
        tests = [test for test in tests_for(family) if test.scaling]
        for n in sizes:
            if n >= family.min_n:
                names = [test.name for test in tests if test.min_n <= n]
                dist = name if name in FAMILIES else uniform()
                TableStore(folder).build(dist, names, n, params, n_sim=n_sim, seed=SEED)
        print(name, "is complete", flush=True)
    (folder / ".gof-lock").unlink(missing_ok=True)


if __name__ == "__main__":
    rebuild(Path(sys.argv[1]) if len(sys.argv) > 1 else SHIPPED)
