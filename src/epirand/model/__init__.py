"""A model as data: expressions, distributions, validation and typesetting."""
