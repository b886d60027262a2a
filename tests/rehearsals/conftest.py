"""Rehearsals take a quarter of an hour each, so they run only when their file is named."""

from pathlib import Path


def pytest_ignore_collect(collection_path, config):
    named = {Path(argument.partition("::")[0]).resolve() for argument in config.args}
    return collection_path not in named or None
