"""Null distributions, simulated or from a large-sample rule. Tables are in `_tables`."""
