"""The text of a TOML file that a user wrote, however an editor saved it."""

from pathlib import Path

from warehouse.errors import BadDataError
from warehouse.sources.reading.text import decode, is_binary

_LARGEST_BYTES = 100_000


def read_toml_text(path: Path, what: str) -> str:
    """With Unix line ends. `what` names the kind of file in messages, as in "a what-if"."""
    try:
        with path.open("rb") as file:
            content = file.read(_LARGEST_BYTES + 1)
        if len(content) > _LARGEST_BYTES or is_binary(content):
            raise BadDataError(f"{path} is not {what}, which is a few lines of TOML text.")
        return "\n".join(decode(content).splitlines()) + "\n"
    except OSError as error:
        raise BadDataError(f"Cannot read {path}: {error.strerror}.") from error
    except UnicodeDecodeError as error:
        raise BadDataError(
            f"Cannot read {path}: byte {error.start:,} is not valid text. Save it as UTF-8."
        ) from error
