"""A stage goes stale only with the code that it or an ancestor lists, so no list may have a gap."""

import ast
from functools import cache
from pathlib import Path

import pytest

from assets.as_of import AS_OF
from assets.curve import CURVE
from assets.forecast_graph import STAGES
from assets.short_term.workspace import SHORT_TERM
from assets.what_if import WHAT_IF

ROOT = Path(__file__).parents[2]
FILES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
    for package in ("assets", "models", "solvers")
    for path in (ROOT / package).rglob("*.py")
}
EVERY_STAGE = (*STAGES.values(), AS_OF, WHAT_IF, CURVE, SHORT_TERM)
# Types and errors decide no number, and the settings enter a fingerprint by their values.
EXEMPT = {"models.errors", "models.settings", "solvers.arrays", "solvers.errors"}


@cache
def imports_of(module):
    """The modules of `models` and `solvers` that it imports, in functions too."""
    names = set()
    for node in ast.walk(ast.parse(FILES[module].read_text("utf-8"))):
        if isinstance(node, ast.Import):
            names |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            members = (f"{node.module}.{alias.name}" for alias in node.names)
            names |= {member if member in FILES else node.module for member in members}
    return {name for name in names if name.startswith(("models.", "solvers."))} - EXEMPT


@cache
def listed_by(stage):
    return {name for name in FILES for entry in stage.code if f"{name}.".startswith(f"{entry}.")}


def watched_by(stage):
    return listed_by(stage).union(*map(listed_by, stage.ancestors))


@pytest.mark.parametrize("stage", EVERY_STAGE, ids=lambda stage: stage.name)
def test_all_that_the_listed_code_imports_is_listed(stage):
    gaps = {}
    for module in listed_by(stage):
        # A file of assets may make several stages, each of which needs only some of its imports.
        shared = module.startswith("assets.")
        owners = [s for s in EVERY_STAGE if module in listed_by(s)] if shared else [stage]
        if missing := imports_of(module).difference(*map(watched_by, owners)):
            gaps[module] = missing
    assert gaps == {}
