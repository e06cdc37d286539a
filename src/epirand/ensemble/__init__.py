"""Compiled integration of many members, reduced to moments."""
