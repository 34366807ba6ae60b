"""`mibelcast what-if`."""

from pathlib import Path
from typing import Annotated

import typer

from dagster_project.errors import CommandError
from dagster_project.months import one_month, require_origin_passed
from mibelcast.cli.options import AsOf, DeliveryMonth, OptionalOut

_LARGEST_FILE_BYTES = 100_000


def what_if(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="A TOML file with a section for each change.")
    ],
    month: DeliveryMonth = None,
    as_of: AsOf = None,
    name: Annotated[
        str | None, typer.Option(help="Its name in the warehouse.", show_default="the file's")
    ] = None,
    out: OptionalOut = None,
) -> None:
    """Solve a month again with dearer gas, less water or other changes, on the same draws."""
    from assets.on_demand.what_if import WhatIfRequest, safe_name
    from dagster_project.making.on_demand import run_what_if
    from dagster_project.settings import load_settings
    from dagster_project.terminal import open_home
    from mibelcast.cli.printing.what_if import print_what_if
    from models.what_if.definition import WhatIf

    text = read_definition(file)
    WhatIf.parse(text, str(file))
    name = safe_name(file.stem if name is None else name)
    target = one_month(month)
    if as_of is None:
        require_origin_passed(target)
    home = open_home()
    config = WhatIfRequest(
        name=name, month=str(target), definition=text, as_of=as_of, source=str(file)
    )
    run_what_if(home, load_settings(home), config)
    print_what_if(home, target, name, out)


def read_definition(file: Path) -> str:
    from warehouse.sources.reading.text import decode, is_binary

    try:
        with file.open("rb") as stream:
            content = stream.read(_LARGEST_FILE_BYTES + 1)
        if len(content) > _LARGEST_FILE_BYTES or is_binary(content):
            raise CommandError(f"{file} is not a what-if, which is a few lines of TOML text.")
        return "\n".join(decode(content).splitlines()) + "\n"
    except OSError as error:
        raise CommandError(f"Cannot read {file}: {error.strerror}.") from error
    except UnicodeDecodeError as error:
        raise CommandError(f"Cannot read {file}: {error}. Save it as UTF-8.") from error
