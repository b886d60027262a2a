"""A word of explanation for the wait on first use."""

import functools
from typing import Any

import click


@functools.cache
def announce_compiling() -> None:
    """Say so, once, if a kernel turns out not to be cached."""
    from numba.core import event

    class Announcer(event.Listener):
        has_spoken = False

        def on_start(self, _: Any) -> None:
            if not self.has_spoken:
                self.has_spoken = True
                click.echo("Compiling kernels, which are kept for later runs.", err=True)

        def on_end(self, _: Any) -> None:
            pass

    event.register("numba:compile", Announcer())
