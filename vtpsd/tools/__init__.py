"""Desk work: commissioning tools and plots."""
