"""Keeps the compiled equilibrium in the home's cache, so that few processes need to load Pyomo."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import fields, is_dataclass
from functools import partial
from pathlib import Path
from typing import Any, get_type_hints
from zipfile import BadZipFile

import numpy as np

from assets.stage.declaration import digest
from solvers.equilibrium.market import Structure
from solvers.equilibrium.solve import TEMPLATE_SOURCE, compile_afresh
from solvers.template import Layout, Template
from warehouse.errors import WarehouseError
from warehouse.files import replacing

# To be raised with any change to the formulation or to how it is compiled.
_VERSION = "2"


@contextmanager
def kept_templates(cache: Path) -> Iterator[None]:
    previous = TEMPLATE_SOURCE.set(partial(kept_template, cache / "templates"))
    try:
        yield
    finally:
        TEMPLATE_SOURCE.reset(previous)


def kept_template(folder: Path, structure: Structure) -> Template:
    path = folder / f"{digest(_VERSION, str(structure))}.npz"
    with suppress(OSError, EOFError, KeyError, ValueError, BadZipFile), np.load(path) as arrays:
        kept: Template = _assemble(Template, arrays, "")
        return kept
    template = compile_afresh(structure)
    with suppress(WarehouseError), replacing(path) as temporary, temporary.open("wb") as file:
        np.savez(file, allow_pickle=False, **dict(_arrays(template, "")))
    return template


def _arrays(value: Any, path: str) -> Iterator[tuple[str, Any]]:
    """Plain arrays, since a pickle in a shared folder could run any code."""
    if is_dataclass(value):
        value = {field.name: getattr(value, field.name) for field in fields(value)}
    if isinstance(value, Mapping):
        for name, member in value.items():
            yield from _arrays(member, f"{path}.{name}")
    else:
        yield path, value


def _assemble(kind: Any, arrays: Mapping[str, Any], path: str) -> Any:
    if isinstance(kind, type) and is_dataclass(kind):
        members = get_type_hints(kind).items()
        return kind(**{name: _assemble(hint, arrays, f"{path}.{name}") for name, hint in members})
    if kind == Layout:
        return {key.rpartition(".")[2]: arrays[key] for key in arrays if key.startswith(f"{path}.")}
    if kind is int:
        return int(arrays[path])
    return tuple(arrays[path].tolist()) if kind == tuple[int, int] else arrays[path]
