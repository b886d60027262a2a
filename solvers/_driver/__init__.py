"""The one owner of a running solve: its limits, its best point, its exit check and its Result.

The contract between a method, a loop and the driver is in docs/architecture.md.
"""
