"""The download cache."""
