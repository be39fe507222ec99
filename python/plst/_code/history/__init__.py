"""Searching every version in a git repository."""
