"""The error that blames neither the input nor tribench."""


class RunError(RuntimeError):
    """A failure of the surroundings, such as a lost scheduler: exit status 1."""
