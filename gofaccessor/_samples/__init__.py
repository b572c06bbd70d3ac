"""Blocks of samples, and the schemes by which samples are observed."""
