"""Opens a home."""

from pathlib import Path

from dagster_project.terminal import open_home
from mibelcast.operations.answer import Answer


def locate(root: Path | None = None) -> Answer[tuple[Path, bool], None]:
    home = open_home(root)
    return Answer(home, (home.root, home.simulated), None)
