"""The families of two Weibull failure modes."""
