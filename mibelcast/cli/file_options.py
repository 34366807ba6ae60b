"""The options that settle what a user's file leaves unclear, for imports and profiles."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

if TYPE_CHECKING:
    from warehouse.sources.profiles.profile import Profile


def about_the_file(text: str, **details: Any) -> Any:
    return typer.Option(help=text, rich_help_panel="When a file is ambiguous", **details)


Timezone = Annotated[
    str | None, about_the_file("Zone of times with no offset, such as UTC or Europe/Lisbon.")
]
DateOrder = Annotated[Literal["dmy", "mdy"] | None, about_the_file("How to read 01/02/2024.")]
Decimal = Annotated[
    Literal["point", "comma"] | None, about_the_file("The decimal mark, for numbers such as 1.234.")
]
Duplicates = Annotated[
    Literal["first", "last", "skip"] | None, about_the_file("Which to keep of conflicting rows.")
]
Encoding = Annotated[str | None, about_the_file("Encoding, if not Unicode or Windows-1252.")]


@dataclass(frozen=True)
class ProfileReader:
    """Reads a load or generation profile. Each field is an option of the command."""

    side: Annotated[
        Literal["load", "generation"] | None,
        about_the_file("Whether positive values are a cost or a revenue.", case_sensitive=False),
    ] = None
    unit: Annotated[
        Literal["W", "kW", "MW", "GW", "Wh", "kWh", "MWh", "GWh"] | None,
        about_the_file("Of the values.", case_sensitive=False, metavar="kW|kWh|MW|MWh"),
    ] = None
    column: Annotated[str | None, about_the_file("The column of the values.")] = None
    sheet: Annotated[str | None, about_the_file("The sheet of a workbook.")] = None
    stamps: Annotated[
        Literal["start", "end"] | None, about_the_file("Which end of its period a time marks.")
    ] = None
    gaps: Annotated[
        Literal["refuse", "zero"], about_the_file("What to do about missing values.")
    ] = "refuse"
    timezone: Timezone = None
    date_order: DateOrder = None
    decimal: Decimal = None
    duplicates: Duplicates = None
    encoding: Encoding = None

    def read(self, path: Path) -> "Profile":
        from warehouse.sources.options import ImportOptions
        from warehouse.sources.profiles.options import ProfileOptions
        from warehouse.sources.profiles.reader import read_profile

        reading = ImportOptions(
            timezone=self.timezone,
            date_order=self.date_order,
            decimal=self.decimal,
            duplicates=self.duplicates,
            encoding=self.encoding,
        )
        options = ProfileOptions(
            self.side, self.unit, self.column, self.sheet, self.stamps, reading
        )
        return read_profile(path, options)


def with_profile_options(command: Callable[..., None]) -> Callable[..., None]:
    """Offers the fields of a command's parameter `reader` as its options. Typer has no groups."""
    own = [p for p in inspect.signature(command).parameters.values() if p.name != "reader"]
    shared = [
        field.replace(kind=field.KEYWORD_ONLY)
        for field in inspect.signature(ProfileReader).parameters.values()
    ]

    @wraps(command)
    def run(**given: Any) -> None:
        command(reader=ProfileReader(**{p.name: given.pop(p.name) for p in shared}), **given)

    run.__signature__ = inspect.Signature([*own, *shared])  # type: ignore[attr-defined]
    run.__annotations__ = {p.name: p.annotation for p in (*own, *shared)}
    return run
