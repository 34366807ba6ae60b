"""Unpacking gzip and zip in memory, within the limits. Nothing is written to disk."""

import gzip
import io
import lzma
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import PurePosixPath
from typing import IO

from warehouse.sources.reading import limits
from warehouse.sources.reading.document import Document

# zipfile raises RuntimeError for a password, and its subclass for an unknown compression.
DAMAGE = (
    OSError,
    EOFError,
    RuntimeError,
    ValueError,
    zipfile.BadZipFile,
    zlib.error,
    lzma.LZMAError,
)
_BLANKS = b" \t\r\n\0,;|"


def is_litter(name: str) -> bool:
    """Whether a file or folder is one that systems and editors leave beside the user's own."""
    return name.startswith((".", "~$")) or name.lower() in {"__macosx", "thumbs.db", "desktop.ini"}


def unpack(document: Document) -> Iterator[Document]:
    """The documents in an archive, in the order of their names, or else the document itself."""
    return _Unpacker(document).walk(document, depth=0)


class _Unpacker:
    """Holds one allowance for a file and all the archives nested in it."""

    def __init__(self, outermost: Document) -> None:
        self._outermost = outermost
        self._bytes = 0
        self._members = 0

    def walk(self, document: Document, depth: int) -> Iterator[Document]:
        if not document.is_archive:
            yield document
            return
        if depth == limits.ARCHIVE_DEPTH:
            raise document.error(f"archives are nested more than {limits.ARCHIVE_DEPTH} deep")
        members = self._gunzip(document) if document.kind == "gzip" else self._unzip(document)
        try:
            for member in members:
                yield from self.walk(member, depth + 1)
        except DAMAGE as error:
            raise document.error(f"the archive cannot be unpacked ({error})") from None

    def _gunzip(self, document: Document) -> Iterator[Document]:
        with gzip.GzipFile(fileobj=io.BytesIO(document.content)) as packed:
            yield Document(document.label, self._read(packed), document.options)

    def _unzip(self, document: Document) -> Iterator[Document]:
        with zipfile.ZipFile(io.BytesIO(document.content)) as archive:
            members = [
                member
                for member in sorted(archive.infolist(), key=lambda member: member.filename)
                if not member.is_dir()
                and not any(map(is_litter, PurePosixPath(member.filename).parts))
            ]
            if not members:
                raise document.error("the archive holds no files")
            self._members += len(members)
            if self._members > limits.ARCHIVE_MEMBERS:
                cause = f"the archive holds more than {limits.ARCHIVE_MEMBERS:,} files. Split it"
                raise self._outermost.error(cause)
            self._check_size(self._bytes + sum(member.file_size for member in members))
            for member in members:
                with archive.open(member) as packed:
                    content = self._read(packed)
                yield Document(f"{document.label}/{member.filename}", content, document.options)

    def _read(self, packed: IO[bytes] | gzip.GzipFile) -> bytes:
        unpacked = io.BytesIO()
        while chunk := packed.read(limits.MEGABYTE):
            if not unpacked.tell() and len(chunk) == limits.MEGABYTE and not chunk.strip(_BLANKS):
                raise self._outermost.error(
                    "a file in it starts with a megabyte of blanks, not data"
                )
            self._bytes += len(chunk)
            self._check_size(self._bytes)
            unpacked.write(chunk)
        return unpacked.getvalue()

    def _check_size(self, size: int) -> None:
        if fault := limits.unpacking_fault(len(self._outermost.content), size):
            raise self._outermost.error(fault)
