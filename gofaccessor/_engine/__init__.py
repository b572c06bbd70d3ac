"""Samples in, arrays out, in four stages: describe, fit, measure and judge."""
