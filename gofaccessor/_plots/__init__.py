"""Draws samples against their fits."""
