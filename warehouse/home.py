"""The folder that holds all state."""

import json
import os
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Self

import platformdirs
from filelock import BaseFileLock, FileLock

from warehouse.errors import WarehouseError
from warehouse.files import replacing

# Format 2 has a month's draws in one file, and rounded results as decimals. It reads format 1.
FORMAT_VERSION = 2
HOME_VARIABLE = "MIBELCAST_HOME"
_MARKER = "home.json"


def default_root() -> Path:
    chosen = os.environ.get(HOME_VARIABLE)
    return Path(chosen).expanduser() if chosen else platformdirs.user_data_path("mibelcast", False)


@dataclass(frozen=True)
class Home:
    """An opened home. `simulated` marks one that holds a simulated market, such as the demo's."""

    root: Path
    simulated: bool = False

    @classmethod
    def open(cls, root: Path | None = None, *, create_simulated: bool = False) -> Self:
        """Opens the home, creating it if need be, and refuses one of a newer format untouched."""
        root = (root or default_root()).resolve()
        marker = root / _MARKER
        if not os.path.lexists(marker):  # Path.exists raises where it may not look.
            _write_marker(marker, simulated=create_simulated)
        try:
            content = json.loads(marker.read_text())
            version, simulated = int(content["format"]), bool(content.get("simulated"))
        except (OSError, ValueError, KeyError, TypeError) as error:
            raise WarehouseError(f"{marker} is damaged. Restore it from a backup.") from error
        if version > FORMAT_VERSION:
            raise WarehouseError(
                f"The home {root} has format {version}, and this release reads up to "
                f"{FORMAT_VERSION}. Upgrade mibelcast."
            )
        return cls(root, simulated)

    def raise_format(self) -> None:
        """Call it before writing what an earlier release would misread, so that it refuses."""
        marker = self.root / _MARKER
        with suppress(OSError, ValueError, KeyError, TypeError):  # A scratch folder has none.
            if int(json.loads(marker.read_text())["format"]) < FORMAT_VERSION:
                _write_marker(marker, simulated=self.simulated)

    def require_real(self) -> None:
        if self.simulated:
            raise WarehouseError(
                f"{self.root} holds a simulated market, which real data must not join. "
                f"Set {HOME_VARIABLE} to another folder."
            )

    @property
    def settings_file(self) -> Path:
        return self.root / "mibelcast.toml"

    @property
    def database_file(self) -> Path:
        return self.root / "warehouse.duckdb"

    @property
    def sources(self) -> Path:
        """What each source said, as `<source>/<table>.parquet`. It cannot be recomputed."""
        return self.root / "sources"

    @property
    def history(self) -> Path:
        """The sources merged, as `<table>.parquet`."""
        return self.root / "history"

    @property
    def results(self) -> Path:
        """What the models made, as `<table>/<partition>.parquet`."""
        return self.root / "results"

    @property
    def cache(self) -> Path:
        """What only saves time. It can be deleted."""
        return self.root / "cache"

    def position_files(self) -> list[Path]:
        """The user's own, which are valued after each outlook."""
        return sorted((self.root / "positions").glob("[!.]*.toml"))

    @property
    def charts(self) -> Path:
        return self.root / "charts"

    @property
    def dagster(self) -> Path:
        return self.root / "dagster"

    def lock(self, name: str) -> BaseFileLock:
        """A lock between processes, which the system releases if its holder dies."""
        folder = self.root / "locks"
        folder.mkdir(parents=True, exist_ok=True)
        return FileLock(folder / f"{name}.lock")


def _write_marker(marker: Path, *, simulated: bool) -> None:
    with replacing(marker) as temporary:
        temporary.write_text(json.dumps({"format": FORMAT_VERSION, "simulated": simulated}) + "\n")
