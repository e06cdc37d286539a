"""The differential transform: its recurrence, exact expansions and Laplace–Padé forms."""
