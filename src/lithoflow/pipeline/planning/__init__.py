"""From a configuration to the jobs and their settings."""
