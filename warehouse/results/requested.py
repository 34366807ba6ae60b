"""The months whose forecast was asked for. Without them, nothing could be called missing."""

from warehouse.files import replacing
from warehouse.home import Home

_FOLDER = "requested"


def record_request(home: Home, month: str) -> None:
    if not (marker := home.root / _FOLDER / month).exists():
        with replacing(marker) as temporary:
            temporary.touch()


def requested_months(home: Home) -> list[str]:
    return sorted(path.name for path in home.root.glob(f"{_FOLDER}/[0-9]???-[01][0-9]"))
