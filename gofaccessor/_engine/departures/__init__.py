"""How the data depart from each rejected fit, for `compare`. `fill.py` has the order of the steps."""

from .fill import fill_departures
