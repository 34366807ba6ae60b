"""The optional `mibelcast.toml` in the home."""

import tomllib

from pydantic import Field, ValidationError

from dagster_project.errors import CommandError
from models.contenders.settings import StudySettings
from models.settings import Section
from warehouse.home import Home
from warehouse.sources.clients.settings import PullSettings


class RunSettings(Section):
    """How work is run. Nothing here changes a result."""

    workers: int = Field(default=0, ge=0, le=256)


class Settings(StudySettings):
    """The whole file."""

    run: RunSettings = RunSettings()
    pull: PullSettings = PullSettings()


def load_settings(home: Home) -> Settings:
    path = home.settings_file
    try:
        return Settings.model_validate(tomllib.loads(path.read_text("utf-8-sig")))
    except FileNotFoundError:
        return Settings()
    except (OSError, UnicodeDecodeError, tomllib.TOMLDecodeError) as error:
        raise CommandError(f"Cannot read {path}: {error}.") from error
    except ValidationError as error:
        problems = [
            f"{path}, {'.'.join(map(str, problem['loc']))}: "
            + (
                "there is no such setting"
                if problem["type"] == "extra_forbidden"
                else problem["msg"]
            )
            for problem in error.errors()
        ]
        raise CommandError("\n".join(problems)) from None
