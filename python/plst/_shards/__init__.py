"""Many index files that answer as one."""
