"""Analyses that go past the papers, for any model."""
