"""The inner loops, one a file: generators that run compiled, or as they stand.

A loop updates its vectors in place, tells the state how it is doing, and yields when the state
asks. It may call only what is in its own file or in `_kernels`, since those are the sources
that the disk cache watches.
"""
