"""One module a stage. A stage is keyed by the source of all that its module imports."""
