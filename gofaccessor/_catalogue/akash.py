"""The tests of Giles (2024)."""

from .._samples import Kind
from .._statistics import raschke
from .general import CONTINUOUS
from .records import Points, Scaling, Statistic, Test, combine

_PLAIN = {test.name: test for test in CONTINUOUS}
# As in `general`, the largest gap falls short of its limit. Stephens's factors make up part of it.
_SHORTFALLS = {
    "ks": Scaling(lambda n, _: -(1 / 6 + 0.008) * n**-0.5),
    "kuiper": Scaling(lambda n, _: -(1 / 3 - 0.06) * n**-0.5),
}


def _transformed(statistic: Statistic, ten_percent: float, five_percent: float) -> Test:
    """A test after Raschke's transformation, with Stephens's normal points as Giles quotes them.

    Those points are for the case in which both parameters are estimated.
    """
    plain = statistic.__name__
    return Test(
        f"raschke_{plain}",
        {Kind.COMPLETE: statistic},
        f"The normal {plain} test after Raschke's biased transformation",
        "Giles (2024)",
        min_n=3,
        most_ties=_PLAIN[plain].most_ties,
        asymptotic=Points("normal", plain, {0.10: ten_percent, 0.05: five_percent}),
        scaling=_SHORTFALLS.get(plain, Scaling()),
    )


_RASCHKE_AD = _transformed(raschke.ad, 0.631, 0.752)

TESTS = (
    combine(_PLAIN["ad"], _RASCHKE_AD, recommended=True, scaling=Scaling()),
    _transformed(raschke.ks, 0.819, 0.895),
    _transformed(raschke.kuiper, 1.386, 1.489),
    _transformed(raschke.cvm, 0.104, 0.126),
    _transformed(raschke.watson, 0.096, 0.117),
    _RASCHKE_AD,
)
