"""The error that blames the user's input, and not tribench."""


class InputError(ValueError):
    """A mistake in a config, a file, an argument or the environment: exit status 2."""
