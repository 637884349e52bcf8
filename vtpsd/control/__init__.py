"""State to command."""
