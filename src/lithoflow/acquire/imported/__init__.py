"""A station whose P receiver functions another program made: they take the place of its windows."""
