"""Finds and reads the columns that a call is about."""
