"""The path from a call's arguments to its findings and its warning, which containers share."""
