"""From metadata to one sensor at one place."""
