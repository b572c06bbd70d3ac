"""Maximum likelihood for any family on any data."""
