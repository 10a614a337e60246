"""Matplotlib figures of the products."""
