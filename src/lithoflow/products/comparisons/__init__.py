"""The main run beside its variants."""
