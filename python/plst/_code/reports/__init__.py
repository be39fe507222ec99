"""Reports of clones, for programs and for people."""
