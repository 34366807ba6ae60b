"""What is known of a month beside its results, as an empty file in a folder for each kind."""

from dataclasses import dataclass

from warehouse.files import write_bytes
from warehouse.home import Home


@dataclass(frozen=True)
class Mark:
    """One thing that may be true of a month."""

    folder: str

    def set(self, home: Home, month: str) -> None:
        if not self.is_on(home, month):
            write_bytes(b"", home.root / self.folder / month)

    def is_on(self, home: Home, month: str) -> bool:
        return (home.root / self.folder / month).exists()

    def months(self, home: Home) -> list[str]:
        return sorted(path.name for path in home.root.glob(f"{self.folder}/[0-9]???-[01][0-9]"))


# Its forecast was asked for. Without this, nothing could be called missing.
REQUESTED = Mark("requested")
# Its working results were given up, and are not missed.
PRUNED = Mark("pruned")
