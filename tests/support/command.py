"""The `tribench` command, in this process or in one of its own."""

import json
import sys

from click.testing import CliRunner

from tribench.experiments._cli import main

TRIBENCH = [sys.executable, "-m", "tribench.experiments"]
# What a row holds beside its result.
_OF_THE_MOMENT = r"seconds|^(timing|repeats|peak_mb|origin)$"


def tribench(*arguments):
    return CliRunner().invoke(main, [str(argument) for argument in arguments])


def status(folder):
    done = tribench("status", folder, "--json")
    assert done.exit_code == 0, done.output
    return json.loads(done.stdout)


def results(rows):
    """The columns on which any two runs of a config must agree."""
    return rows.drop(columns=rows.filter(regex=_OF_THE_MOMENT).columns)
