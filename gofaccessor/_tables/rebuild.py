"""Builds the shipped tables: `python -m gofaccessor._tables.rebuild [folder]`."""

import sys
from pathlib import Path

import scipy

from .._catalogue.shipped import GRIDS, shipped_tests
from .._families import FAMILIES, SPECIFIED
from .lookup import SHIPPED
from .store import TableStore

SEED = 2017


def rebuild(folder: Path) -> None:
    """Simulate whatever the folder lacks. Delete a table to have it built afresh."""
    for name, grid in GRIDS.items():
        for n in grid.sizes:
            if n >= FAMILIES.get(name, SPECIFIED).min_n:
                names = [test.name for test in shipped_tests(name) if test.min_n <= n]
                dist = name if name in FAMILIES else scipy.stats.uniform()
                store = TableStore(folder / name)
                store.build(dist, names, n, grid.params_at(n), n_sim=grid.n_sim, seed=SEED)
        (folder / name / ".gof.lock").unlink(missing_ok=True)
        print(name, "is complete", flush=True)


if __name__ == "__main__":
    rebuild(Path(sys.argv[1]) if len(sys.argv) > 1 else SHIPPED)
