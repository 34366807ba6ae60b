"""Keeps our top-level packages, whose names are common ones, apart from the user's."""

import os
import site
import sys
from importlib.util import find_spec
from pathlib import Path

NAMES = ("dagster_project", "assets", "models", "solvers", "warehouse", "dashboard")

_FOLDER = Path(__file__).resolve().parents[1]


def names_are_taken() -> bool:
    """Whether an import of one of them would give the user's module, or has done so."""
    return not all(map(_is_ours, NAMES))


def put_ours_first() -> None:
    """For a process that runs none of the user's code, and for those that it starts."""
    if names_are_taken():
        sys.path.insert(0, str(_FOLDER))
        os.environ.update(_with_our_folder())


def child_environment() -> dict[str, str]:
    """One in which a new process finds this very `mibelcast`."""
    # Unless it has to, site-packages should not come before the standard library.
    installed = _FOLDER in (Path(folder).resolve() for folder in site.getsitepackages())
    return {**os.environ, **({} if installed else _with_our_folder())}


def _with_our_folder() -> dict[str, str]:
    folders = str(_FOLDER), os.environ.get("PYTHONPATH")
    return {"PYTHONPATH": os.pathsep.join(filter(None, folders))}


def _is_ours(name: str) -> bool:
    try:
        spec = find_spec(name)
    except ValueError:  # A module that was made by hand.
        return False
    return bool(spec and spec.origin and Path(spec.origin).resolve().parent == _FOLDER / name)
