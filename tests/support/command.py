"""The `tribench` command, in this process or in one of its own."""

import json
import sys

from click.testing import CliRunner
from pandas.testing import assert_frame_equal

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


def assert_same_results(rows, others):
    """To rounding, since a kernel may sum in another order in the process that compiled it."""
    results = (one.drop(columns=one.filter(regex=_OF_THE_MOMENT).columns) for one in (rows, others))
    assert_frame_equal(*results, rtol=1e-9, atol=1e-13)
