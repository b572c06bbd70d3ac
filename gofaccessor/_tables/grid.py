"""The sizes and parameter values that a table or a look-up is asked for."""

from collections.abc import Sequence
from typing import Any

from .._catalogue import Test
from .._families import Family, Fit
from .._nulls import Simulation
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
    shapes, parameter = " and ".join(family.estimated_shapes), family.traits.table_parameter
    if shapes and not parameter:
        raise ValueError(
            f"dist: the null of {family.name} depends on {shapes}, so it has no table; "
            ".gof.test gives its critical values for a sample"
        )
    sizes = check_sizes(n, family, tests)
    if parameter is None:
        if param is not None:
            raise ValueError(f"param: the null of {family.name} depends on no parameter; omit it")
        return sizes, [None]
    if param is None:
        raise ValueError(f"param: the null of {family.name} depends on {parameter}; give it")
    domain = family.traits.table_domain
    values = [number_between("param", value, *domain) for value in as_list("param", param)]
    within_limit("the number of sizes times parameter values", len(sizes) * len(values), MAX_GRID)
    return sizes, values


def simulation_at(family: Family, n: int, param: Any, n_sim: int, seed: int) -> Simulation:
    """The simulation behind one cell of a table. `param` counts only if the table has one."""
    truth = family.simplest(Fit.of(shapes=[param] if family.traits.table_parameter else []))
    return Simulation(family.traits.same_null_as or family, Scheme(n), truth, n_sim, seed)
