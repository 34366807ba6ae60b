"""Writes the dashboard, making only the files whose inputs have changed."""

import hashlib
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from dashboard.page import Content, Document, Link, Notice, Page
from dashboard.pages.registry import PAGES
from dashboard.rendering import code_version, render, render_state, static_files
from dashboard.site_folder import SiteFolder
from dashboard.store import Store
from warehouse.errors import WarehouseError
from warehouse.export import write_table

INDEX = "index.html"

_STATE = "static/state.js"


@dataclass(frozen=True)
class Refresh:
    """How many pages the site has, those that were written, and why any of them is incomplete."""

    pages: int
    written: Sequence[str]
    problems: Sequence[str]


def write_site(store: Store, root: Path, pages: Sequence[Page] = PAGES) -> Refresh:
    """Each file is replaced whole, and after those that it needs, so no reader is let down."""
    with store.home.lock("dashboard"):
        folder, statics = SiteFolder(root), static_files()
        documents = {d.path: (page, d) for page in pages for d in page.documents(store)}
        documents[INDEX] = documents.pop(INDEX) if INDEX in documents else _index(pages, documents)
        listed = [document for _, document in documents.values()]
        state = render_state(_menus(listed), {d.path: d.warning for d in listed if d.warning})
        navigation = [page.link for page in pages]

        inputs = {path: document.inputs for path, (_, document) in documents.items()}
        labels = store.home.simulated, (store.home.sources / "open_meteo").exists()
        common = (code_version(), navigation, labels)
        fingerprints = {
            path: hashlib.sha256(repr((common, made_from)).encode()).hexdigest()[:16]
            for path, made_from in (dict.fromkeys(statics) | inputs | {_STATE: state}).items()
        }
        outdated = [path for path, f in fingerprints.items() if not folder.is_current(path, f)]
        folder.claim(outdated)

        problems = []
        for path in outdated:
            if path not in documents:
                folder.write(
                    path, statics[path].read_bytes() if path in statics else state.encode()
                )
                folder.record(path, fingerprints[path])
                continue
            page, document = documents[path]
            try:
                content = document.compose()
            except WarehouseError as fault:
                problems.append(str(fault))
                content, fingerprints[path] = _apology(page, fault), ""
            _write_downloads(content, root, store.home.simulated)
            html = render(page, document, content, navigation, *labels)
            folder.write(path, html.encode())
            folder.record(path, fingerprints[path], [link.path for link in content.downloads])
        folder.keep_only(fingerprints)
        folder.save()
    written = [path for path in outdated if path in documents]
    return Refresh(len(documents), written, list(dict.fromkeys(problems)))


def _index(
    pages: Sequence[Page], documents: Mapping[str, tuple[Page, Document]]
) -> tuple[Page, Document]:
    openers = [documents[page.link.path] for page in pages if page.may_open]
    page, first = next((pair for pair in openers if pair[1].inputs is not None), openers[0])
    return page, replace(first, path=INDEX, copy_of=first.copy_of or first.path)


def _menus(documents: Iterable[Document]) -> dict[str, list[Link]]:
    menus = defaultdict(list)
    for document in documents:
        if document.choice and not document.copy_of:
            menus[document.choice.menu].append(Link(document.choice.label, document.path))
    return menus


def _apology(page: Page, fault: WarehouseError) -> Content:
    """One damaged file must not take the other pages with it."""
    notices = [Notice(str(fault), failure=True)]
    return Content(page.link.label, "This page could not be made.", [], notices)


def _write_downloads(content: Content, root: Path, simulated: bool) -> None:
    for link, rows in content.downloads.items():
        write_table(rows.with_columns(simulated=True) if simulated else rows, root / link.path, {})
