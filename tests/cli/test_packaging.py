"""An editable install finds any file, but a wheel holds only what pyproject.toml lists."""

import tomllib
from pathlib import Path

ROOT = Path(__file__).parents[2]


def test_every_folder_and_kind_of_file_is_listed_for_the_wheel():
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["tool"]["setuptools"]
    files = [
        path.relative_to(ROOT)
        for folder in settings["package-dir"].values()
        for path in (ROOT / folder).rglob("[!.]*")
        if path.is_file() and "__pycache__" not in path.parts
    ]
    folders = {".".join(["tribench", *path.parent.parts]) for path in files}
    assert folders == set(settings["packages"])
    patterns = ["*.py", *settings["package-data"]["*"]]
    assert [path for path in files if not any(map(path.match, patterns))] == []
