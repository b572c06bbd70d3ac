"""What a call asks of the engine for one family, with every argument checked."""

from .request import Request
