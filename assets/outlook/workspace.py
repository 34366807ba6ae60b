"""A home with its history held still, and what each day's outlook depends on."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date, timedelta
from functools import cached_property

from assets.month_ahead.fundamental import FUNDAMENTAL
from assets.month_ahead.scenarios import DESIGN
from assets.outlook.solving import Morning
from assets.short_term.weather import WeatherBook
from assets.short_term.workspace import SHORT_TERM, SHORT_TERM_POINTS, DailyWorkspace
from assets.stage import Partition, Stage
from assets.stage.declaration import MODEL_INPUTS
from models.history import History
from models.outlook.equilibrium import Sampling
from models.settings import OUTLOOK_PATHS, ModelSettings
from models.short_term.settings import ShortTermSettings
from models.short_term.task import DAY, origin_of
from warehouse.home import Home
from warehouse.point_in_time.daily_views import DailyViews
from warehouse.results.outlooks import place_of
from warehouse.results.short_term import Key
from warehouse.tables.outlook import OUTLOOK_TABLES, OUTLOOK_TRIALS
from warehouse.tables.short_term import PUBLISHED

# It reads no partition of its `upstream`, but runs the same models.
OUTLOOK_TRIAL = Stage(
    (OUTLOOK_TRIALS,),
    "outlook",
    "A small outlook from the last day of a month, whose losses weigh the later ones' members.",
    upstream=(FUNDAMENTAL,),
    history=SHORT_TERM.history,
)
OUTLOOK = Stage(
    OUTLOOK_TABLES,
    "outlook",
    "One forecast from tomorrow on, as seen at 11:00 on the partition's day: the day-ahead "
    "forecast, then the equilibrium, the statistical models and the futures, blended by lead.",
    upstream=(OUTLOOK_TRIAL,),
    history=SHORT_TERM.history,
)


def day_ahead_key(day: date) -> Key:
    return Key(DAY.name, PUBLISHED, day + timedelta(days=1))


class OutlookWorkspace:
    """The number of months has no place in a fingerprint, since no hour depends on it."""

    def __init__(self, home: Home, settings: ModelSettings, short_term: ShortTermSettings) -> None:
        self.home, self.settings = home, settings
        self.daily = DailyWorkspace(home, short_term, settings.market)
        self.sampling = Sampling(settings.outlook_draws, settings.monte_carlo.seed, OUTLOOK_PATHS)

    def history(self, day: date) -> History:
        origin = origin_of(day + timedelta(days=1))
        return History(origin, **self._views.for_modelling(origin))

    def morning(self, day: date) -> Morning:
        return Morning(self.history(day), self.settings, self.home.cache, self._weather.at(day))

    def partition(self, day: date, stage: Stage = OUTLOOK) -> Partition:
        return self.partitions([day], stage)[0]

    def partitions(self, days: Sequence[date], stage: Stage = OUTLOOK) -> list[Partition]:
        """The day-ahead forecast's fingerprint stands for all that was known at the origin."""
        own = [str(self.sampling), self.settings.outlook.model_dump_json()] * (stage is OUTLOOK)
        versions = sorted(f"{other.name} {other.code_version}" for other in stage.ancestors)
        versions += DESIGN.models.changes() if DESIGN.models else []
        source, partitions = SHORT_TERM if stage is OUTLOOK else SHORT_TERM_POINTS, []
        for day, known in zip(
            days, self.daily.partitions(source, [*map(day_ahead_key, days)]), strict=True
        ):
            settings, (month, part) = self.settings.known_at(known.wanted.origin), place_of(day)
            sections = [settings.market.model_dump_json(), settings.solver.model_dump_json()]
            inputs = [known.wanted.fingerprint, *sections, str(self.sampling.seed), *own]
            fingerprint = stage.fingerprint([stage.name, *versions], inputs)
            wanted = replace(known.wanted, month=month, fingerprint=fingerprint)
            partitions.append(Partition(self.home, stage, wanted, part))
        return partitions

    @cached_property
    def _weather(self) -> WeatherBook:
        return WeatherBook(self.daily.weather)

    @cached_property
    def _views(self) -> DailyViews:
        return DailyViews((table, self.daily.tables[table.name]) for table in MODEL_INPUTS)
