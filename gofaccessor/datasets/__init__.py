"""Published data sets."""

from pathlib import Path as _Path

import pandas as _pd

from .._runtime import one_of as _one_of

__all__ = ["load"]

_SOURCES = {
    "insulating_fluid": "Nelson (1982), as tabulated by Mian and Paul (2017)",
    "kevlar": "Andrews and Herzberg (1985), 70% stress, as tabulated by Mian and Paul (2017)",
    "electromechanical": "Bracquemond, Crétois and Gaudoin, Table 7",
    "inspections": "Xie and Goh (1993), as tabulated by Bracquemond, Crétois and Gaudoin",
    "ovarian": "Edmonson et al. (1979), as in R's survival package",
    "generator_fans": "Nelson (1982), as in R's survival package",
    "cracks": "Nelson (1982), as in R's survival package",
    "turbine_wheels": "Nelson (1982), as in R's survival package",
    "motorettes": "Nelson and Hahn (1972), as in R's survival package",
    "port_pirie": "Coles (2001), as in R's evd package",
}


def load(name: str) -> _pd.DataFrame:
    """Load a data set. Its credit is in `attrs["source"]`.

    Parameters
    ----------
    name : str
        - "insulating_fluid": minutes to breakdown at seven voltages (Nelson 1982).
        - "kevlar": hours to failure of strands at 70% stress (Andrews and Herzberg 1985).
        - "electromechanical": thousands of demands to failure (Bracquemond, Crétois and Gaudoin).
        - "inspections": inspections between defects (Xie and Goh 1993).
        - "ovarian": days of survival, 14 of 26 censored (Edmonson et al. 1979).
        - "generator_fans": hours in service, 58 of 70 censored (Nelson 1982).
        - "cracks": 167 turbine parts, inspected for cracks eight times (Nelson 1982).
        - "turbine_wheels": 432 wheels, each inspected once (Nelson 1982).
        - "motorettes": hours that insulation lasted at four temperatures (Nelson and Hahn 1972).
        - "port_pirie": annual maximum sea levels in metres (Coles 2001).

    Examples
    --------
    >>> import gofaccessor as gof
    >>> gof.datasets.load("generator_fans").shape
    (70, 2)
    """
    frame = _pd.read_csv(_Path(__file__).with_name(f"{_one_of('name', name, _SOURCES)}.csv"))
    frame.attrs["source"] = _SOURCES[name]
    return frame
