"""The study file: its schema, and what it asks of each series."""
