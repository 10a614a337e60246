"""The text for a paper's methods section, written from what the products record."""
