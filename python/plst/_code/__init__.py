"""Searching source code and finding its clones, behind `plst.code` and the commands."""
