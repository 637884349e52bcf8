"""Readings to one ship state."""
