"""The one owner of a running solve: its limits, its best point, its exit check and its Result.

The contract between the three parties:

A **method** opens a `Driver` in a `with` block, asks it to `run` a loop to a `Target`, shows it
iterates, and returns `finish()`. It never writes the loop's state, and takes its decisions only
at a `Run`'s events or after its end.

A **loop** is a generator that updates its vectors in place. After each step it calls `report`, and
yields if told to. It says, when it yields, whether x is current: the iterate whose residual it
last recorded. It ends once `is_running` is false, and x is then current. It carries on from a
yield exactly as if it had not yielded.

The **driver** alone sets targets, limits and pauses. At a pause with a stale x it only looks at
the clock and notes the residual for the history. An event comes only with a current x, and at a
step that depends on counts and residuals, never on the clock. So when a loop pauses changes
nothing: not x, the status or a count.

Products are counted where they are made, by the matrix or its kernels.
"""
