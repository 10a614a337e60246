"""A run under Snakemake, and the terminal."""
