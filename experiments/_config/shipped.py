"""The configs that come with tribench."""

from importlib import resources
from pathlib import Path


def shipped_configs() -> dict[str, Path]:
    folder = Path(str(resources.files("tribench.configs")))
    return {path.stem: path for path in sorted(folder.glob("*.yaml"), key=lambda path: path.stem)}
