"""Indexes of files: what they remember of them, and adding more."""
