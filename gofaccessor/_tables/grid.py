"""The sizes and parameter values that a table or a look-up is asked for."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .._catalogue import Test
from .._families import Family
from .._nulls.simulation import Simulation
from .._runtime import as_list, number_between
from .._runtime.checks import MAX_GRID, MAX_SAMPLE_SIZE, whole_number, within_limit
from .._samples import Kind, Scheme


def check_sizes(n: Any, family: Family, tests: Sequence[Test]) -> list[int]:
    least = max(family.min_n, *(test.min_n for test in tests))
    return [whole_number("n", size, least, MAX_SAMPLE_SIZE) for size in as_list("n", n)]


def check_grid(
    family: Family, tests: Sequence[Test], n: Any, param: Any
) -> tuple[list[int], list[float] | list[None]]:
    for test in tests:
        if not test.pivotal:
            raise ValueError(
                f"tests: the null of {test.name} depends on the Weibull shape, so it has no table; "
                ".gof.test gives its critical values for a sample"
            )
        if test.function or not test.takes((Kind.COMPLETE,)):
            raise ValueError(
                f"tests: {test.name} has no table for {family.name}; "
                ".gof.test gives its critical values for a sample"
            )
    if family.shapes and not family.param:
        raise ValueError(
            f"dist: the null of {family.name} depends on {' and '.join(family.shapes)}, so it has "
            "no table; .gof.test gives its critical values for a sample"
        )
    sizes = check_sizes(n, family, tests)
    if family.param is None:
        if param is not None:
            raise ValueError(f"param: the null of {family.name} depends on no parameter; omit it")
        return sizes, [None]
    if param is None:
        raise ValueError(f"param: the null of {family.name} depends on {family.param}; give it")
    values = [number_between("param", v, *family.param_domain) for v in as_list("param", param)]
    within_limit("the number of sizes times parameter values", len(sizes) * len(values), MAX_GRID)
    return sizes, values


def simulation_at(family: Family, n: int, param: float | None, n_sim: int, seed: int) -> Simulation:
    fit = family.with_param(np.array([1.0 if param is None else param]))
    return Simulation(family.standard, Scheme(n), tuple(fit.table()[0].tolist()), n_sim, seed)
