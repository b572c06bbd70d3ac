"""Faults that the engine finds by position. The accessors add the names."""


class SampleError(ValueError):
    """An argument that is wrong for one sample."""

    def __init__(self, sample: int, message: str) -> None:
        super().__init__(message)
        self.sample = sample


class RowError(ValueError):
    """A row that contradicts itself."""

    def __init__(self, column: int, row: int, message: str) -> None:
        super().__init__(message)
        self.column, self.row = column, row
