"""The interface of a page."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import polars as pl

from dashboard.blocks import Block
from dashboard.store import Store
from warehouse.results.partitions import Stamp
from warehouse.results.record import Version
from warehouse.schema import Table


@dataclass(frozen=True)
class Link:
    """Like every path of the site, this one starts at its top folder."""

    label: str
    path: str


@dataclass(frozen=True)
class Notice:
    """A warning or a failure, shown above the blocks."""

    text: str
    failure: bool = False
    link: Link | None = None


@dataclass(frozen=True)
class RecordLabel:
    """Says at the top whether a document shows what was issued, or a backtest."""

    issued: bool
    text: str
    link: Link | None = None


@dataclass(frozen=True)
class Content:
    """What a document shows.

    Attributes:
        tabs: Its variants, itself among them.
        downloads: Tables to offer as CSV files.
        footnote: Small print.
    """

    title: str
    subtitle: str
    blocks: Sequence[Block]
    notices: Sequence[Notice] = ()
    tabs: Sequence[Link] = ()
    downloads: Mapping[Link, pl.DataFrame] = field(default_factory=dict)
    footnote: str = ""
    record: RecordLabel | None = None


@dataclass(frozen=True)
class Choice:
    """A document's entry in a drop-down menu that it shares with others."""

    menu: str
    label: str


@dataclass(frozen=True)
class Document:
    """One HTML file.

    Attributes:
        inputs: Anything whose `repr` changes when the content does. Only then is it composed.
            It is None if nothing is stored for the document.
        copy_of: The document for which it stands in menus and tabs, if not itself.
        warning: One that may come and go while the content stays. A script puts it on the page.
    """

    path: str
    inputs: object
    compose: Callable[[], Content]
    choice: Choice | None = None
    copy_of: str | None = None
    warning: str = ""


@dataclass(frozen=True)
class Page:
    """An entry of the navigation bar, and its documents. One of them has the link's path.

    The `tables` that it shows give the asset its place in the graph. The site opens on the first
    page that `may_open` it and has something to show.
    """

    link: Link
    documents: Callable[[Store], Iterable[Document]]
    tables: Sequence[Table] = ()
    may_open: bool = False


def opening_on_first(
    link: Link, documents: Sequence[Document], absent: Callable[[], Content]
) -> list[Document]:
    """With the first of them at the link's path too, or else `absent` there."""
    if not documents:
        return [Document(link.path, None, absent)]
    return [*documents, replace(documents[0], path=link.path, copy_of=documents[0].path)]


def download(path: str) -> Link:
    return Link("Download CSV", path)


def record_label(version: Version, remark: str = "", link: Link | None = None) -> RecordLabel:
    verb, when = ("was", "before") if version.issued else ("is", "after")
    text = f"This forecast {verb} {version.label}, {when} its delivery began. {remark}"
    return RecordLabel(version.issued, text.strip(), link)


def footnote(csv: str, stamp: Stamp) -> str:
    """What the download holds, and what it was made from."""
    return f"The CSV file has {csv}. Fingerprint of inputs, settings and code: {stamp.fingerprint}."
