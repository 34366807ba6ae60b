"""Offers the keywords that settle an ambiguous file as a command's options."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Annotated, Any, get_args, get_type_hints

import typer


def with_reading_options(command: Callable[..., None]) -> Callable[..., None]:
    """Its parameter `reading` becomes an option for each key. Typer has no groups."""
    own = dict(inspect.signature(command).parameters)
    keys = get_type_hints(own.pop("reading").annotation, include_extras=True)
    parameters = [*own.values(), *(_option(name, *get_args(key)) for name, key in keys.items())]

    @wraps(command)
    def run(**given: Any) -> None:
        command(reading={name: given.pop(name) for name in keys}, **given)

    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return run


def _option(name: str, kind: Any, text: str, metavar: str | None = None) -> inspect.Parameter:
    flag = [f"--{name.replace('_', '-')}"] if kind is bool else []  # With no --no-... twin.
    option = typer.Option(
        *flag,
        help=text,
        metavar=metavar,
        case_sensitive=False,
        rich_help_panel="When a file is ambiguous",
    )
    return inspect.Parameter(
        name,
        inspect.Parameter.KEYWORD_ONLY,
        default=None,
        annotation=Annotated[kind | None, option],
    )
