"""What every command starts from: the home and the terminal."""

from rich.console import Console

from dagster_project.settings import load_settings
from warehouse.home import Home

# Users' text must never be read as markup.
output = Console(markup=False, highlight=False, emoji=False, soft_wrap=True)
messages = Console(markup=False, highlight=False, emoji=False, soft_wrap=True, stderr=True)


def open_home() -> Home:
    """The user's home. Bad settings stop a command here, before it has changed anything."""
    home = Home.open()
    load_settings(home)
    return home


def warn(text: str) -> None:
    messages.print(f"Warning: {text}", style="yellow")
