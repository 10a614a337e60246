"""Snakemake's logger plugin `lithoflow`, which the default profile names.

Snakemake imports it before it reads a Snakefile. So it imports lithoflow late, for a checkout must get its own.
"""

from snakemake_logger_plugin_lithoflow.handler import LogHandler, attach
from snakemake_logger_plugin_lithoflow.startup import STARTING_FOLDER

__all__ = ["STARTING_FOLDER", "LogHandler", "attach"]
