"""The `epirand` command."""
