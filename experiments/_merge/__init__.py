"""Joining run folders: the shards of a run, runs on other machines, or further solvers."""
