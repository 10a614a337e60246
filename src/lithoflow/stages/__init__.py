"""The steps that are more than one method. Each takes datasets and settings, returns datasets, and touches no file."""
