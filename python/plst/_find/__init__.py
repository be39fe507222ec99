"""What is behind `plst find`: its patterns, and their matches by a scan or from an index."""
