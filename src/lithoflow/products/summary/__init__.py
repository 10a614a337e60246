"""The summary: one row per station."""
