"""A validated request and ragged samples in, result arrays out."""
