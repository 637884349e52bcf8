"""Writing, reading and replaying flight records."""
