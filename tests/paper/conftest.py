import pytest
from click.testing import CliRunner

from support.paper_worlds import write_world
from tribench.experiments._cli import main


@pytest.fixture(scope="session")
def paper_folder(tmp_path_factory):
    """Made-up rows for every experiment, and the real drawings, with all that is made of them."""
    folder = tmp_path_factory.mktemp("paper")
    write_world(folder, "h-a", matrices=30)
    only = ["--only", "figure-dynamics", "--only", "figure-geometry"]
    done = CliRunner().invoke(main, ["paper", "--out", str(folder), *only])
    assert done.exit_code == 0, done.output
    return folder
