"""From a document's content to HTML, and the files that every document needs."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from functools import cache
from importlib.metadata import version
from importlib.resources import files
from operator import methodcaller
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined

from dashboard.labels import SIMULATED_LABEL, number, outcome_name
from dashboard.page import Content, Document, Link, Page

_PACKAGE = Path(__file__).parent


def static_files() -> dict[str, Path]:
    """By their path in the site."""
    plotly = Path(str(files("plotly"))) / "package_data" / "plotly.min.js"
    own = sorted(path for path in (_PACKAGE / "static").iterdir() if path.is_file())
    return {f"static/{path.name}": path for path in (plotly, *own)}


@cache
def code_version() -> str:
    """Changes with anything that decides how the site looks. It also renews browsers' caches."""
    digest = hashlib.sha256(f"{version('mibelcast')} {version('plotly')}".encode())
    for path in sorted(_PACKAGE.rglob("*")):
        if path.suffix in {".py", ".html", ".css", ".js", ".svg"}:
            digest.update(path.read_bytes())
    return digest.hexdigest()[:12]


def render(
    page: Page,
    document: Document,
    content: Content,
    navigation: Sequence[Link],
    simulated: bool,
    uses_open_meteo: bool = False,
) -> str:
    scripts = dict.fromkeys(script for block in content.blocks for script in block.scripts)
    return (
        _environment()
        .get_template("page.html")
        .render(
            page=page,
            document=document,
            here=document.copy_of or document.path,
            root="../" * document.path.count("/"),
            content=content,
            navigation=navigation,
            scripts=scripts,
            simulated=SIMULATED_LABEL if simulated else "",
            uses_open_meteo=uses_open_meteo,
            outcome=outcome_name(simulated),
        )
    )


def render_state(menus: Mapping[str, Sequence[Link]], warnings: Mapping[str, str]) -> str:
    """A file of its own, so that a new month or a new setting rewrites no other month's page."""
    entries = {menu: [(link.label, link.path) for link in links] for menu, links in menus.items()}
    return f"fillMenu({json.dumps(entries)});\nshowWarning({json.dumps(warnings)});\n"


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("dashboard"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )
    environment.policies["json.dumps_kwargs"] = {
        "separators": (",", ":"),
        "allow_nan": False,
        "default": methodcaller("isoformat"),
    }
    environment.filters["number"] = number
    environment.globals |= {"release": version("mibelcast"), "build": code_version()}
    return environment
