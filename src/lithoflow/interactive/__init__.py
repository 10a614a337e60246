"""One station in memory, for notebooks and scripts. It calls the same functions as the workflow."""
