"""Notices a test that the noise of a few long-lived units leaves with little power."""

from .._catalogue import HAZARD, Test
from .._request import Request
from .._samples import Block
from .._samples.censored import CensoredInTime
from .._types import Array

_SENSITIVE_TO_LONG_TAILS = "ks", "cvm", "ad"
# Past this `ad` has clearly less power than `hazard`, as `validation/long_tails.py` shows.
_MOST_NOISE = 2.5


def has_little_power(request: Request, test: Test, block: Block) -> Array | bool:
    """Whether that noise swamps the test, unless `hazard`, which it spares, is run as well."""
    if isinstance(block.scheme, CensoredInTime) and test.name in _SENSITIVE_TO_LONG_TAILS:
        return HAZARD not in request.tests and block.scheme.variance_inflation(block) > _MOST_NOISE
    return False


LITTLE_POWER = "Little power"


def about_little_power(request: Request) -> str:
    test = next(name for name in request.names if name in _SENSITIVE_TO_LONG_TAILS)
    return (
        f"a few units ran far longer than the rest, and their noise swamps {test}, so a large "
        f"p-value says little. Use {request.keyword}='hazard'"
    )
