"""How many ties each kind of statistic can bear.

With a share of the pairs tied, rounding adds about n·share² to a mean squared gap, √n·share to
the largest gap, and more still to a test on spacings. These functions give the largest share at
which a 5% test stays near 6.5%. Their constants come from `validation/ties.py`.
"""

from .._types import Array


def ties_for_averages(n: Array) -> Array:
    return 0.25 * n**-0.5


def ties_for_maxima(n: Array) -> Array:
    return 0.08 * n**-0.5


def ties_for_spacings(n: Array) -> Array:
    return n**-1.25
