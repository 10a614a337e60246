"""The HTML pages, which arrange the figures."""
