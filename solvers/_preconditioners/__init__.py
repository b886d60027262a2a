"""Scalings and preconditioners, each of which gives a `Preconditioning`."""
