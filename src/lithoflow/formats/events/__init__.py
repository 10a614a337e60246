"""Event catalogues."""
