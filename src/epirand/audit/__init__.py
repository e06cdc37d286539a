"""Verdicts on printed numbers."""
