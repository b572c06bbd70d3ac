"""The named families of counts, and what they share."""
