"""Labels the engine's outcomes."""
