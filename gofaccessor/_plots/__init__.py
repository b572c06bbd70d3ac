"""Draws samples against their fits. It needs matplotlib, so it is imported only by `plot`."""

try:
    import matplotlib
except ImportError as error:
    raise ImportError(
        ".gof.plot needs matplotlib. Run `pip install matplotlib`, or install gofaccessor[plot]."
    ) from error
