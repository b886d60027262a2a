"""A run folder: its rows, histories and manifest, and how they are written and read."""
