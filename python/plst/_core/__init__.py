"""The library: the index, what goes into it and what comes out. It imports none of the tools."""
