"""What a call asks of the engine for one family, with every argument checked."""

from .request import DEFAULT_N_SIM, ROUNDINGS, Request, make_request
