"""The settings of the comparison. No stage of the published forecast reads them."""

from typing import Annotated

from pydantic import AfterValidator, Field

from models.errors import chosen
from models.section import Section
from models.settings import ModelSettings


def _contender(name: str) -> str:
    from models.contenders.registry import CONTENDERS  # Only a comparison needs them loaded.

    return chosen(name, CONTENDERS)


class ComparisonSettings(Section):
    """Without `models`, every contender runs."""

    models: tuple[Annotated[str, AfterValidator(_contender)], ...] | None = Field(
        default=None, min_length=1
    )
    training_months: int = Field(default=48, ge=3, le=120)


class StudySettings(ModelSettings):
    """The settings of the published forecast and of its rivals."""

    comparison: ComparisonSettings = ComparisonSettings()
