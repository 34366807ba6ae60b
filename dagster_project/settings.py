"""The optional `mibelcast.toml` in the home."""

import re
import tomllib
from collections.abc import Iterator
from typing import Annotated

from pydantic import AfterValidator, Field, ValidationError

from dagster_project.errors import CommandError
from models.calendar import Month
from models.contenders.settings import StudySettings
from models.section import Section
from models.short_term.settings import ShortTermSettings
from warehouse.errors import BadDataError
from warehouse.home import Home
from warehouse.sources.clients.settings import PullSettings
from warehouse.sources.reading.toml_text import read_toml_text

# A minute of some hours, every day or on one day of the month or some of the week.
_PLAIN_CRON = re.compile(
    r"[1-5]?\d (1?\d|2[0-3])(,(1?\d|2[0-3]))* (\*|[1-9]|1\d|2[0-8]) \* (\*|[0-6]|1-[2-6])", re.ASCII
)


class RunSettings(Section):
    """How work is run. Nothing here changes a result."""

    workers: int = Field(default=0, ge=0, le=256)


def _cron(text: str) -> str:
    if _PLAIN_CRON.fullmatch(text):
        return text
    import dagster as dg  # Only a command that finds an unusual line waits for the import.

    try:
        dg.ScheduleDefinition(cron_schedule=text, job_name="any")
    except dg.DagsterInvalidDefinitionError:
        raise ValueError('write it as a cron line, such as "30 14 * * *"') from None
    return text


_Cron = Annotated[str, AfterValidator(_cron)]


class ScheduleSettings(Section):
    """What the daemon does unasked, in Madrid time."""

    enabled: bool = False
    pull: _Cron = "30 14 * * *"
    forecast: _Cron = "0 6 1 * *"
    short_term: _Cron = "5 11 * * *"
    outlook: _Cron = "15 11 * * *"
    health: _Cron = "0 9,18 * * *"
    prune: _Cron | None = None
    first_month: Annotated[str, AfterValidator(lambda text: str(Month.parse(text)))] | None = None
    sensor_seconds: int = Field(default=60, ge=1)


class PruneSettings(Section):
    """What pruning leaves. Nothing is pruned unless a command, a run or a schedule asks."""

    keep_months: int = Field(default=12, ge=0, le=1_200)
    keep_days: int = Field(default=90, ge=0, le=36_500)


class ClusterSettings(Section):
    """How work is shared out, where there is a cluster. Nothing here changes a result."""

    runs_at_once: int = Field(default=4, ge=1, le=256)
    draws_per_run: int = Field(default=50, ge=1)
    lost_after_seconds: int = Field(default=900, ge=1)


class Settings(StudySettings):
    """The whole file."""

    run: RunSettings = RunSettings()
    pull: PullSettings = PullSettings()
    short_term: ShortTermSettings = ShortTermSettings()
    schedules: ScheduleSettings = ScheduleSettings()
    cluster: ClusterSettings = ClusterSettings()
    prune: PruneSettings = PruneSettings()


def load_settings(home: Home) -> Settings:
    path = home.settings_file
    if not path.exists():
        return Settings()
    try:
        return Settings.model_validate(tomllib.loads(read_toml_text(path, "a settings file")))
    except BadDataError as error:
        raise CommandError(str(error)) from error
    except tomllib.TOMLDecodeError as error:
        raise CommandError(f"Cannot read {path}: {error}.") from error
    except ValidationError as error:
        raise CommandError("\n".join(f"{path}, {line}" for line in _problems(error))) from None


def _problems(error: ValidationError) -> Iterator[str]:
    found = error.errors()
    for problem in found:
        place = problem["loc"]
        # A list whose one item is wrong would also be reported as empty.
        if not any(other["loc"][:-1] == place for other in found):
            cause = problem["msg"].removeprefix("Value error, ")
            unknown = problem["type"] == "extra_forbidden"
            yield f"{'.'.join(map(str, place))}: {'there is no such setting' if unknown else cause}"
