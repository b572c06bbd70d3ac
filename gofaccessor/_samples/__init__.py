"""Blocks of samples, and the schemes by which samples are observed."""

from .block import Block, Kind, Scheme, shared
