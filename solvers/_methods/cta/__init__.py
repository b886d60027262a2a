"""The Centering Triangle Algorithm."""
