"""Draws of the random parameters."""
