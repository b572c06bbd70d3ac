"""The families of two modes: Weibull failure modes, and mixtures of two normals."""
