"""The workflow as content-addressed tasks, and the store of their results."""
