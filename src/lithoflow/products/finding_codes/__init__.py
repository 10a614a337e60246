"""The findings that a user can get, by topic."""
