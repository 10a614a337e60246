"""Station metadata."""
