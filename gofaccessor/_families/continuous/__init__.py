"""The named continuous families, and what they share."""
