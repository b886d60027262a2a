"""Preconditioners, one kind a file, and the scaled or preconditioned systems that loops run on."""
