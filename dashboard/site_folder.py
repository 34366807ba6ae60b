"""The folder of a site, which a web server may be reading and which may hold a user's files."""

import json
import os
from collections.abc import Collection, Iterable
from contextlib import suppress
from pathlib import Path
from typing import TypedDict

from warehouse.errors import WarehouseError
from warehouse.files import write_bytes

MANIFEST = "mibelcast-dashboard.json"


class _Entry(TypedDict):
    fingerprint: str
    files: list[str]


class SiteFolder:
    """Keeps a manifest of the files written and what they were made from, and touches no other.

    An entry is a file, with the downloads that come with it.
    """

    def __init__(self, root: Path) -> None:
        self.root = root
        self._entries: dict[str, _Entry] = {}
        self._is_ours = os.path.lexists(root / MANIFEST)
        # Without a readable manifest everything is written again, and nothing is removed.
        with suppress(OSError, ValueError, LookupError, TypeError, AttributeError):
            self._entries = {
                path: _Entry(fingerprint=entry["fingerprint"], files=[*map(str, entry["files"])])
                for path, entry in json.loads((root / MANIFEST).read_bytes()).items()
            }

    def is_current(self, path: str, fingerprint: str) -> bool:
        entry = self._entries.get(path)
        if entry is None or entry["fingerprint"] != fingerprint:
            return False
        return all(os.path.lexists(self.root / file) for file in entry["files"])

    def claim(self, paths: Iterable[str]) -> None:
        """Marks the entries as outdated on disk, so that an interrupted refresh is finished."""
        for path in paths:
            if not self._is_ours and os.path.lexists(self.root / path):
                raise WarehouseError(
                    f"{self.root / path} is not part of a dashboard, and would be overwritten. "
                    "Move it, or choose another folder."
                )
            files = self._entries[path]["files"] if path in self._entries else [path]
            self._entries[path] = _Entry(fingerprint="", files=files)
        self.save()

    def write(self, path: str, content: bytes) -> None:
        write_bytes(content, self.root / path)

    def record(self, path: str, fingerprint: str, downloads: Iterable[str] = ()) -> None:
        earlier = self._entries[path]["files"]
        self._entries[path] = _Entry(fingerprint=fingerprint, files=[path, *downloads])
        self._remove(set(earlier) - {path, *downloads})

    def keep_only(self, paths: Collection[str]) -> None:
        for path in [path for path in self._entries if path not in paths]:
            self._remove(set(self._entries.pop(path)["files"]))

    def save(self) -> None:
        self.write(MANIFEST, json.dumps(self._entries, sort_keys=True).encode())

    def _remove(self, files: set[str]) -> None:
        if files:
            files -= {file for entry in self._entries.values() for file in entry["files"]}
        for path in (self.root / file for file in files):
            if path.resolve().is_relative_to(self.root.resolve()):
                with suppress(OSError):
                    path.unlink()
