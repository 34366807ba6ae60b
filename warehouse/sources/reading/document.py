"""A file or a reply, opened once as whatever its content shows it to be."""

import io
import json
import re
import zipfile
from collections.abc import Callable
from functools import cached_property
from typing import Any, Literal
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException, ElementTree

from warehouse.errors import BadDataError
from warehouse.sources.options import ImportOptions
from warehouse.sources.reading import limits
from warehouse.sources.reading.origin import Origin
from warehouse.sources.reading.sheets import Header, Sheet, delimited_sheet
from warehouse.sources.reading.text import decode, is_binary
from warehouse.sources.reading.typed_files import parquet_sheet, workbook_sheets

Kind = Literal["text", "workbook", "parquet", "json", "xml", "html", "zip", "gzip", "binary"]

_GZIP_SIGNATURE = b"\x1f\x8b"
_SIGNATURES: dict[bytes, Kind] = {
    b"PAR1": "parquet",
    _GZIP_SIGNATURE: "gzip",
    b"\xd0\xcf\x11\xe0": "workbook",
    b"%PDF": "binary",
}
_ZIP_SIGNATURES = (b"PK\x03\x04", b"PK\x05\x06")
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_JSON_START = re.compile(r'\s*(\{\s*["}]|\[\s*[\[\]{"])')
_HTML_START = re.compile(r"<(!doctype\s+html|html|head|body)\b", re.IGNORECASE)


class Document:
    """Content with the views that layouts need. A view of another kind of content is empty."""

    def __init__(self, label: str, content: bytes, options: ImportOptions | None = None) -> None:
        self.label = label
        self.content = content
        self.options = options or ImportOptions()
        self.origin = Origin(label, self.options)

    def error(self, cause: str, row: int | None = None) -> BadDataError:
        return self.origin.error(cause, row)

    @property
    def name(self) -> str:
        """The file's name without its folders."""
        return re.split(r"[/\\]", self.label)[-1]

    @property
    def is_archive(self) -> bool:
        return (
            self.content.startswith((_GZIP_SIGNATURE, *_ZIP_SIGNATURES)) and self.kind != "workbook"
        )

    @cached_property
    def kind(self) -> Kind:
        for signature, kind in _SIGNATURES.items():
            if self.content.startswith(signature):
                return kind
        if self.content.startswith(_ZIP_SIGNATURES):
            return "workbook" if self._has_workbook_parts() else "zip"
        if is_binary(self.content):
            return "binary"
        start = self.text[:2000]
        if start.lstrip().startswith("<"):
            return "html" if _HTML_START.search(start) else "xml"
        return "json" if _JSON_START.match(start) else "text"

    @cached_property
    def text(self) -> str:
        try:
            return decode(self.content, self.options.encoding)
        except UnicodeDecodeError as error:
            raise self.error(
                f"byte {error.start:,} is not valid text. Save the file as UTF-8, or name its "
                "encoding with --encoding"
            ) from None

    @cached_property
    def sheets(self) -> list[Sheet]:
        """The sheets of a workbook, or the one sheet of delimited text or Parquet."""
        match self.kind:
            case "text":
                return [delimited_sheet(self.origin, self.text)]
            case "workbook":
                return workbook_sheets(self.origin, self.content)
            case "parquet":
                return [parquet_sheet(self.origin, self.content)]
            case _:
                return []

    def headers(self, fits: Callable[[list[str]], bool]) -> list[Header]:
        """In each sheet, the first row near the top whose `plain` cells fit."""
        return [header for sheet in self.sheets if (header := sheet.find_header(fits))]

    @cached_property
    def json(self) -> Any:
        """The decoded JSON value, or None."""
        if self.kind != "json":
            return None
        try:
            return json.loads(self._tree_text)
        except json.JSONDecodeError as error:
            cause = f"the JSON is damaged or cut short ({error.msg})"
            raise self.error(cause, error.lineno) from None
        except (RecursionError, ValueError):
            raise self.error("the JSON is nested too deeply or has an endless number") from None

    @cached_property
    def xml(self) -> Element | None:
        """The root element with namespaces removed from all tags, or None."""
        if self.kind != "xml":
            return None
        try:
            root = ElementTree.fromstring(self._tree_text.lstrip())
        except DefusedXmlException:
            raise self.error("the XML declares entities, which are never expanded") from None
        except ParseError as error:
            raise self.error(f"the XML is damaged or cut short ({error})") from None
        for element in root.iter():
            element.tag = element.tag.rpartition("}")[2]
        return root

    @property
    def _tree_text(self) -> str:
        if len(self.content) > limits.TREE_BYTES:
            raise self.error(limits.too_large(limits.TREE_BYTES))
        return self.text

    def _has_workbook_parts(self) -> bool:
        try:
            with zipfile.ZipFile(io.BytesIO(self.content)) as archive:
                return not _WORKBOOK_PARTS.isdisjoint(archive.namelist())
        except (zipfile.BadZipFile, NotImplementedError, ValueError):
            raise self.error("the zip or workbook is damaged or cut short") from None
