"""Which results still hold."""
