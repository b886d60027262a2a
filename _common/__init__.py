"""The little that every folder may import. It needs only the standard library."""
