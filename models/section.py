"""What every section of the settings is built from."""

from collections.abc import Collection

from pydantic import AfterValidator, BaseModel, ConfigDict

from models.errors import chosen


class Section(BaseModel):
    """Immutable, and strict about names so that a typing slip cannot pass for a default."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


def one_of(names: Collection[str], kind: str = "model") -> AfterValidator:
    return AfterValidator(lambda name: chosen(name, names, kind))
