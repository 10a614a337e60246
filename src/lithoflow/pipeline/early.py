"""The path by which the default profile of lithoflow 0.2, or a copy of it, calls the hook."""

from lithoflow.pipeline.running.configfile_hook import forgive_config_files

__all__ = ["forgive_config_files"]
