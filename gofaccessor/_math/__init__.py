"""Numerical tools: the compilation policy, derivatives, special functions and an optimiser."""
