"""Blocks of samples, and the schemes by which samples are observed."""

from .block import DEFAULT_T0, Block, Kind, Scheme, rows_per_block, run_sizes, shared
