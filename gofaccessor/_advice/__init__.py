"""The text of warnings: why a sample has its status, and which mistakes a call may hold."""
