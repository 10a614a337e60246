"""What the `lithoflow` command and `make docs` do."""
