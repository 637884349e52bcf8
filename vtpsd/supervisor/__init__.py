"""Modes, faults and the one pure step that makes a tick."""
