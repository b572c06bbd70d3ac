"""What `estimate` can be asked for. Each quantity is one class, built on `quantity.py`."""

from .future_failures import FutureFailures
from .hazard import Hazard
from .parameters import Coefficient, Parameter, ShareOfZeros
from .quantity import Quantity, Range, Words, as_points
from .ratio import Ratio
from .shares import Cdf, Sf
from .specification import Specification
from .values import Mean, Periods, Quantile, ReturnLevel

#: The class that each argument asks for, in the order of their rows. A new one goes last.
QUANTITIES: dict[str, type[Quantity]] = {
    kind.argument: kind
    for kind in (Quantile, Cdf, Mean, Sf, ReturnLevel, FutureFailures, Hazard, Specification)
}
