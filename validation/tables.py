"""Compare the shipped tables with fresh simulations, at sizes and parameters off their grids.

For each case this prints the largest gap between the two p-values, over all its tabulated tests,
beside the fresh simulation's own standard error. Name families to run only those.
"""

import sys

import numpy as np

import gofaccessor as gof
from gofaccessor._catalogue import tests_for
from gofaccessor._families import FAMILIES
from gofaccessor._families.from_scipy.frozen import SPECIFIED
from gofaccessor._runtime import Workers
from gofaccessor._tables.grid import simulation_at
from gofaccessor._tables.lookup import find_tables

LEVELS = np.array([0.004, 0.012, 0.035, 0.055, 0.085, 0.16, 0.26, 0.41, 0.56, 0.71, 0.86, 0.96])

#: family, n, parameter, replicates
CASES = [
    *(
        (name, n, None, 1_000_000)
        for name in ("specified", "exponential", "normal", "weibull")
        for n in (3, 33, 120)
    ),
    *(
        ("gamma", n, shape, 1_000_000)
        for n, shape in [(5, 0.06), (33, 0.22), (12, 0.8), (60, 2.6), (20, 30)]
    ),
    *(
        ("akash", n, lam, 1_000_000)
        for n, lam in [(5, 0.7), (33, 0.05), (140, 0.25), (12, 1.5), (45, 25)]
    ),
    *(
        ("geometric", n, p, 500_000)
        for n, p in [(28, 0.125), (23, 0.04), (12, 0.0015), (60, 0.27), (140, 0.33)]
    ),
    *((name, 5000, None, 500_000) for name in ("specified", "exponential", "normal", "weibull")),
    ("gamma", 3000, 0.8, 500_000),
    ("akash", 3000, 0.25, 500_000),
    *(("logistic", n, None, 500_000) for n in (33, 120)),
    *(("lindley", n, theta, 300_000) for n, theta in [(12, 0.5), (60, 4)]),
    *(("inverse_gaussian", n, phi, 300_000) for n, phi in [(12, 0.03), (33, 0.7), (140, 12)]),
    *(
        (name, n, xi, 200_000)
        for name in ("gev", "genpareto")
        for n, xi in [(15, -0.5), (33, 0.0), (60, -0.7), (140, 0.45)]
    ),
    *(
        ("weibull3", n, shape, 200_000)
        for n, shape in [(15, 1.35), (33, 3.2), (140, 14), (60, 1.1)]
    ),
    *((name, 3000, param, 50_000) for name, param in [("gev", 0.2), ("weibull3", 2.3)]),
    # The large-sample rules, far beyond the tables.
    *((name, 50_000, None, 50_000) for name in ("normal", "weibull")),
    ("normal", 1_000_000, None, 5_000),
    *(
        (name, 20_000, param, 10_000)
        for name, param in [("gev", -0.7), ("genpareto", -0.7), ("weibull3", 1.3)]
    ),
]


def pvalues(name, n, param, n_sim):
    """By test, fresh and tabulated p-values of statistics spread over the null."""
    family = FAMILIES.get(name, SPECIFIED)
    point = np.array([n], float), np.array([1.0 if param is None else param])
    tables = {
        test: found[test.key].null(*point)
        for test in tests_for(family)
        for found in find_tables(family, test, None)
        if found[test.key].covers(*point)
    }
    with Workers.from_options() as workers:
        fresh = (
            simulation_at(family, n, param, n_sim, seed=1).run(list(tables), workers)
            if tables
            else {}
        )
    for test, table in tables.items():
        side = -1 if test.tail == "lower" else 1
        replicates = fresh[test.key].sides[side]
        signed = replicates[(len(replicates) * (1 - LEVELS)).astype(int)]
        statistics = side * (signed - 1e-9 * np.abs(signed))
        yield test.name, fresh[test.key].pvalue(statistics), table.pvalue(statistics)


def main(families):
    gof.set_options(progress=False)
    np.seterr(all="ignore")
    for name, n, param, n_sim in CASES:
        if name in families or not families:
            found = [
                (np.abs(fresh - table), fresh < 0.1, test)
                for test, fresh, table in pvalues(name, n, param, n_sim)
            ]
            anywhere = max((gap.max(), test) for gap, _, test in found)
            in_tail = max((gap[tail].max(initial=0), test) for gap, tail, test in found)
            print(
                f"{name:16} n={n:<6} {'' if param is None else param:<7} {len(found):2} tests",
                f"any p: {anywhere[0]:.4f} ({anywhere[1]})",
                f"p < 0.1: {in_tail[0]:.4f} ({in_tail[1]})",
                f"standard errors: {0.5 / n_sim**0.5:.4f}, {0.3 / n_sim**0.5:.4f}",
                sep="  ",
                flush=True,
            )


if __name__ == "__main__":
    main(sys.argv[1:])
