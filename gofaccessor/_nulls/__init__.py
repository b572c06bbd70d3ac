"""Null distributions: simulated, or from a large-sample rule. Tables have a package of their own."""
