"""Checking A, b and the bounds, and preparing them for the loops."""
