"""scipy's distributions, frozen or not, as families."""
