"""Choosing events, and cutting their records."""
