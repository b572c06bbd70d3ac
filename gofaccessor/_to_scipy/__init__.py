"""Our distributions as scipy's objects, for users. The engine does not use them."""
