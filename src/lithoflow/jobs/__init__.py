"""Running one job: from a rule's shell command to a call of the library."""
