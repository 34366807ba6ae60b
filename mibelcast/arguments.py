"""Does for the methods what Typer does for the commands: checks each argument by its annotation."""

import inspect
import os
from collections.abc import Callable, Iterable, Sequence
from datetime import date, datetime
from functools import wraps
from numbers import Integral, Real
from pathlib import Path
from types import NoneType, UnionType
from typing import Any, Literal, ParamSpec, TypeVar, Union, get_args, get_origin, get_type_hints
from zoneinfo import ZoneInfo

from mibelcast.errors import Error

Parameters = ParamSpec("Parameters")
Result = TypeVar("Result")

Location = str | os.PathLike[str]


def _market_day(value: date) -> date:
    """A time with a zone, such as one from a result, lies in Madrid's day."""
    if isinstance(value, datetime) and value.tzinfo:
        value = value.astimezone(ZoneInfo("Europe/Madrid"))
    return date.fromisoformat(value.isoformat()[:10])


# For each annotation: what passes for it, the plain value that it becomes, and its name.
_KINDS: dict[Any, tuple[type, Callable[[Any], object], str]] = {
    str: (str, str, "text"),
    bool: (bool, bool, "True or False"),
    int: (Integral, int, "a whole number"),
    float: (Real, float, "a number"),
    date: (date, _market_day, "a date"),
    os.PathLike[str]: (os.PathLike, os.fspath, "a path"),
}


def checked(function: Callable[Parameters, Result]) -> Callable[Parameters, Result]:
    """Raises `Error` for a bad argument. The others arrive as plain built-in values."""
    signature = inspect.signature(function)

    @wraps(function)
    def call(*args: Parameters.args, **kwargs: Parameters.kwargs) -> Result:
        try:
            bound = signature.bind(*args, **kwargs)
        except TypeError as error:
            raise Error(f"{function.__name__}(): {error}.") from None
        for name, value in bound.arguments.items():
            bound.arguments[name] = _argument(signature.parameters[name], value)
        return function(*bound.args, **bound.kwargs)

    return call


def month_text(month: str | date | None) -> str | None:
    return f"{month:%Y-%m}" if isinstance(month, date) else month


def day_text(day: str | date | None) -> str | None:
    return None if day is None else str(day)


def path_of(location: Location | None) -> Path | None:
    """No shell has expanded a `~`."""
    return None if location is None else Path(os.path.expanduser(location))  # noqa: PTH111


def listed(items: Location | Sequence[Location]) -> list[str]:
    return [os.fspath(i) for i in ([items] if isinstance(items, str | os.PathLike) else items)]


def _argument(parameter: inspect.Parameter, value: Any) -> Any:
    if parameter.annotation is parameter.empty:
        return value
    if parameter.kind is not parameter.VAR_KEYWORD:
        return _plain(parameter.name, value, parameter.annotation)
    known = get_type_hints(get_args(parameter.annotation)[0])
    for name in value.keys() - known.keys():
        raise Error(f"There is no option {name!r}. Those for reading a file: {', '.join(known)}.")
    return {name: _plain(name, each, known[name] | None) for name, each in value.items()}


def _plain(name: str, value: Any, annotation: Any) -> Any:
    kinds = get_args(annotation) if get_origin(annotation) in (Union, UnionType) else [annotation]
    if value is None and NoneType in kinds:
        return None
    wanted = []
    for kind in kinds:
        if get_origin(kind) is Literal:
            choices = {choice.lower(): choice for choice in get_args(kind)}
            if isinstance(value, str) and value.lower() in choices:
                return choices[value.lower()]
            wanted.append(f"one of {', '.join(choices.values())}")
        elif get_origin(kind) is Sequence:
            if isinstance(value, Iterable):
                return [_plain(name, item, get_args(kind)[0]) for item in value]
            wanted.append("a list of them")
        elif kind is not NoneType:
            accepted, convert, described = _KINDS[kind]
            if isinstance(value, accepted) and isinstance(value, bool) == (kind is bool):
                return convert(value)
            wanted.append(described)
    raise Error(f"{name} must be {' or '.join(wanted)}, not {value!r:.60}.")
