"""The `[short_term]` section of mibelcast.toml."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Annotated, Self

from pydantic import AfterValidator, Field, model_validator

from models.errors import chosen
from models.section import Section

if TYPE_CHECKING:
    from models.short_term.forecaster import Dressing


def _dressings() -> "Mapping[str, Dressing]":
    # Only a file that has this section waits for them to load.
    from models.short_term.dressing.registry import DRESSINGS

    return DRESSINGS


def _known(name: str) -> str:
    return chosen(name, _dressings(), "dressing")


class ShortTermSettings(Section):
    """What gives a day-ahead point forecast its distribution, and how many days it learns from."""

    dressing: Annotated[str, AfterValidator(_known)] = "conformal"
    past_days: int = Field(default=56, ge=1, le=1_500)

    @model_validator(mode="after")
    def _has_enough_days(self) -> Self:
        fewest = _dressings()[self.dressing].fewest_days if self.model_fields_set else 0
        if self.past_days < fewest:
            raise ValueError(f"{self.dressing} needs past_days of at least {fewest}")
        return self
