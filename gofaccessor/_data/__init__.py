"""The record of what is known about every unit, and of its regressors."""
