"""The little that every folder may import."""
