"""The Python interface: a home, with a method for each command."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Unpack, overload

from mibelcast.arguments import Location, checked, day_text, listed, month_text, path_of
from mibelcast.calls import make, read
from mibelcast.options import Horizon, ImportReading, ProfileReading, Zone
from mibelcast.results import Curve, Drivers, Evaluation, LowPrices, Risk, Status, Value

if TYPE_CHECKING:
    import polars as pl


@dataclass(frozen=True)
class Home:
    """The folder that holds all data and results. `open_home` gives one.

    Each method does what the command of its name does, and takes its options as keywords, with
    `first` and `last` for --from and --to. A month is "YYYY-MM" or any date in it, by default next
    month, and a day is "YYYY-MM-DD" or a date. `out` also writes the result as .csv, .parquet or
    .xlsx. Times are UTC, and prices EUR/MWh. Every failure is an `Error`, and every caveat a
    `ResultWarning`.

    Attributes:
        root: The folder.
        simulated: Whether its market is. Its results then have a column `simulated`.
    """

    root: Path
    simulated: bool

    @checked
    def import_files(
        self, paths: Location | Sequence[Location], **reading: Unpack[ImportReading]
    ) -> "pl.DataFrame":
        """Loads files, folders, zips or gzips, and returns what became of each file.

        A bad file changes nothing. The good ones beside it are stored before `Error` is raised.
        `reading` settles ambiguous files, as in `date_order="dmy"`.
        """
        files = list(map(path_of, listed(paths)))
        return make("import_files", root=self.root, paths=files, reading=reading)

    @checked
    def pull(
        self,
        first: str | date | None = None,
        last: str | date | None = None,
        *,
        source: str | Sequence[str] = (),
        refresh: bool = False,
        reparse: bool = False,
        check: bool = False,
    ) -> "pl.DataFrame":
        """Downloads what is missing or may have been revised, and returns a row for each source.

        If a source fails, the others go on before `Error` is raised.

        Args:
            first: The first month; by default four years ago.
            last: The last, included; by default the latest.
            source: Only this source or these, such as "omie".
            refresh: Also downloads the days that count as final.
            reparse: Reads the kept replies again, with no download.
            check: Tries every feed with one request and stores nothing. It returns a row for each
                feed, and warns of what a forecast would lack.
        """
        return make(
            "pull",
            root=self.root,
            first=month_text(first),
            last=month_text(last),
            sources=listed(source),
            refresh=refresh,
            reparse=reparse,
            check=check,
        )

    @checked
    def outlook(
        self,
        as_of: str | date | None = None,
        *,
        months: int = 12,
        zone: Zone = "ES",
        quarter_hours: bool = False,
        issued: bool = False,
        out: Location | None = None,
    ) -> "pl.DataFrame":
        """Each hour from the next day on: `time`, `mean` and `p01` to `p99`. It is made if need be.

        The view `outlook_products` has its weeks, months, quarters and years.

        Args:
            as_of: It is seen at 11:00 Madrid time on this day; by default the latest.
            months: It runs to the end of so many months after that day's, 0 to 24.
            zone: Spain or Portugal.
            quarter_hours: Gives quarter-hours in place of hours.
            issued: Reads what was issued on that day, and makes nothing.
            out: A file to write too.
        """
        return (read if issued else make)(
            "outlook",
            root=self.root,
            as_of=day_text(as_of),
            months=months,
            zone=zone,
            quarter_hours=quarter_hours,
            issued=issued,
            out=path_of(out),
        )

    @checked
    def value(
        self,
        file: Location,
        first: str | date | None = None,
        last: str | date | None = None,
        *,
        as_of: str | date | None = None,
        actual: bool = False,
        zone: Zone | None = None,
        level: float = 95,
        paths: int | None = None,
        seed: int | None = None,
        quarter_hours: bool = False,
        out: Location | None = None,
    ) -> Value:
        """Values plants, loads, batteries and contracts on the outlook's paths.

        Args:
            file: The position, in TOML.
            first: The first month; by default the outlook's twelve whole months are valued.
            last: The last, included; by default `first`.
            as_of: The outlook's day; by default the latest.
            actual: Settles it on the prices that came.
            zone: In place of the file's.
            level: Of VaR and CVaR, as 95 or 0.95.
            paths: How many, 100 to 10,000; by default 1,000.
            seed: For another set of paths.
            quarter_hours: Values a forecast by quarter-hour.
            out: A file to write too. A workbook has every table.
        """
        return make(
            "value",
            root=self.root,
            file=path_of(file),
            first=month_text(first),
            last=month_text(last),
            as_of=day_text(as_of),
            actual=actual,
            zone=zone,
            level=level,
            count=paths,
            seed=seed,
            quarter_hours=quarter_hours,
            out=path_of(out),
        )

    @checked
    def forecast(
        self,
        month: str | date | None = None,
        *,
        zone: Zone = "ES",
        as_of: str | date | None = None,
        months: int | None = None,
        remake: bool = False,
    ) -> "pl.DataFrame":
        """Each hour's `time`, `mean` and `p01` to `p99`. The forecast is made if need be.

        Args:
            month: It is seen from the first day of the month before.
            zone: Spain or Portugal.
            as_of: In place of `month`, a day from whose start the next months are seen, for Spain.
            months: With `as_of`, how many: 1 to 12.
            remake: Makes a stale forecast again although its month has begun, as a backtest.
                Otherwise that is returned as stored, with a warning.
        """
        return make(
            "forecast",
            root=self.root,
            month=month_text(month),
            zone=zone,
            as_of=day_text(as_of),
            count=months,
            remake=remake,
        )

    @checked
    def backfill(self, first: str | date, last: str | date) -> "pl.DataFrame":
        """Makes each missing or stale month of a range, and returns whether each was `made`."""
        return make("backfill", root=self.root, first=month_text(first), last=month_text(last))

    @checked
    def short_term(
        self,
        first: str | date | None = None,
        last: str | date | None = None,
        *,
        horizon: Horizon = "day",
        model: str = "published",
        quarter_hours: bool = False,
        issued: bool = False,
        out: Location | None = None,
    ) -> "pl.DataFrame":
        """A Spanish forecast from each day of a range: `origin` and the columns of `export`.

        Args:
            first: The first delivery day; by default tomorrow.
            last: That of the last forecast, included; by default `first`.
            horizon: The hours of a day or a week, 30 daily means or 12 monthly ones.
            model: An unknown name lists the models.
            quarter_hours: Gives the day by quarter-hour.
            issued: Reads what was issued before delivery, and makes nothing.
            out: A file to write too.
        """
        return (read if issued else make)(
            "short_term",
            root=self.root,
            first=day_text(first),
            last=day_text(last),
            horizon=horizon,
            model=model,
            quarter_hours=quarter_hours,
            issued=issued,
            out=path_of(out),
        )

    @checked
    def curve(
        self,
        as_of: str | date,
        *,
        model: str = "spanish",
        years: int = 5,
        quarter_hours: bool = False,
        profile: Location | None = None,
        out: Location | None = None,
        **reading: Unpack[ProfileReading],
    ) -> Curve:
        """The Spanish hourly forward curve that matches a day's futures, from the day after.

        Args:
            as_of: It stands at this day's close.
            model: The shape.
            years: How far it runs, 1 to 5.
            quarter_hours: Gives quarter-hours in place of hours.
            profile: A file of load or generation to value on it.
            out: A file to write the prices to.
            **reading: Settles an ambiguous profile, as in `unit="kWh"`.
        """
        return make(
            "curve",
            root=self.root,
            as_of=day_text(as_of),
            model=model,
            years=years,
            quarter_hours=quarter_hours,
            profile=path_of(profile),
            out=path_of(out),
            reading=reading,
        )

    @checked
    def risk(
        self,
        profile: Location,
        month: str | date | None = None,
        *,
        zone: Zone = "ES",
        level: float = 95,
        hedge_mw: float | None = None,
        hedge_price: float | None = None,
        paths: int | None = None,
        seed: int | None = None,
        quarter_hours: bool = False,
        outlook: bool = False,
        as_of: str | date | None = None,
        **reading: Unpack[ProfileReading],
    ) -> Risk:
        """Values a load or a plant: expected amount, VaR, CVaR and the best hedge.

        Args:
            profile: A CSV, xlsx or Parquet file, by hour or quarter-hour.
            month: The delivery month.
            zone: Spain or Portugal.
            level: Of VaR and CVaR, as 95 or 0.95.
            hedge_mw: Base load bought for a load, or sold for generation.
            hedge_price: Of base load; by default its expected price.
            paths: How many price paths, 100 to 10,000; by default 2,000, or 1,000 of an outlook.
            seed: For another set of paths.
            quarter_hours: Values each quarter-hour at its own price.
            outlook: Takes the paths of the latest outlook, in place of the monthly forecast's.
            as_of: Takes those of this day's outlook.
            **reading: Settles an ambiguous profile, as in `side="load"`.
        """
        return make(
            "risk",
            root=self.root,
            profile=path_of(profile),
            month=month_text(month),
            zone=zone,
            level=level,
            hedge_mw=hedge_mw,
            hedge_price=hedge_price,
            count=paths,
            seed=seed,
            quarter_hours=quarter_hours,
            outlook=outlook,
            as_of=day_text(as_of),
            reading=reading,
        )

    @checked
    def paths(
        self,
        month: str | date | None = None,
        *,
        zone: Zone = "ES",
        paths: int | None = None,
        seed: int | None = None,
        quarter_hours: bool = False,
        outlook: bool = False,
        as_of: str | date | None = None,
        out: Location | None = None,
    ) -> "pl.DataFrame":
        """The equally likely price paths behind `risk`: `time`, and a column for each path.

        An outlook's paths run through all its 12 months, unless one is named.
        """
        return make(
            "paths",
            root=self.root,
            month=month_text(month),
            zone=zone,
            count=paths,
            seed=seed,
            quarter_hours=quarter_hours,
            outlook=outlook,
            as_of=day_text(as_of),
            out=path_of(out),
        )

    @overload
    def low_prices(
        self,
        month: str | date | None = None,
        *,
        threshold: float | str | None = None,
        model: str = "published",
        out: Location | None = None,
    ) -> LowPrices: ...

    @overload
    def low_prices(
        self,
        *,
        first: str | date,
        last: str | date,
        threshold: float | str | None = None,
        out: Location | None = None,
    ) -> "pl.DataFrame": ...

    @checked
    def low_prices(
        self,
        month: str | date | None = None,
        *,
        threshold: float | str | None = None,
        model: str = "published",
        first: str | date | None = None,
        last: str | date | None = None,
        out: Location | None = None,
    ) -> "LowPrices | pl.DataFrame":
        """A month's chances of extremely low prices. With `first` and `last`, each model's scores.

        A price is low at or below `threshold`, which is a price or "density", and by default the
        setting. Scoring with another one replaces those months' stored chances.
        """
        return make(
            "low_prices",
            root=self.root,
            month=month_text(month),
            threshold=None if threshold is None else str(threshold),
            model=model,
            first=month_text(first),
            last=month_text(last),
            out=path_of(out),
        )

    @checked
    def drivers(self, month: str | date | None = None) -> Drivers:
        """Which risk factors drive a month's price, and the generation mix."""
        return make("drivers", root=self.root, month=month_text(month))

    @checked
    def what_if(
        self,
        file: Location,
        month: str | date | None = None,
        *,
        as_of: str | date | None = None,
        name: str | None = None,
        outlook: bool = False,
        out: Location | None = None,
    ) -> "pl.DataFrame":
        """Solves a month again with changes, and compares each measure with the base case.

        Args:
            file: A TOML file with a section for each change.
            month: The delivery month.
            as_of: Sees it from the start of this day, up to 12 months before.
            name: Its name in the view `what_if_results`; by default the file's.
            outlook: Starts from the latest outlook, or from that of the day `as_of`.
            out: A file to write too.
        """
        return make(
            "what_if",
            root=self.root,
            file=path_of(file),
            month=month_text(month),
            as_of=day_text(as_of),
            name=name,
            outlook=outlook,
            out=path_of(out),
        )

    @checked
    def export(
        self,
        month: str | date | None = None,
        *,
        first: str | date | None = None,
        last: str | date | None = None,
        model: str = "published",
        zone: Zone = "ES",
        as_of: str | date | None = None,
        issued: bool = False,
        quarter_hours: bool = False,
        out: Location | None = None,
    ) -> "pl.DataFrame":
        """Each hour's stored `time`, `mean` and `p01` to `p99`. It makes nothing.

        Args:
            month: The delivery month.
            first: In place of `month`, the first of a range.
            last: The last, included.
            model: Another stage, or a rival that `evaluate(compare=True)` has made.
            zone: Spain or Portugal.
            as_of: The forecast from that day; by default every month of it.
            issued: The last version from before delivery began, whatever has replaced it.
            quarter_hours: Gives quarter-hours in place of hours.
            out: A file to write too.
        """
        return read(
            "export",
            root=self.root,
            month=month_text(month),
            first=month_text(first),
            last=month_text(last),
            model=model,
            zone=zone,
            as_of=day_text(as_of),
            issued=issued,
            quarter_hours=quarter_hours,
            out=path_of(out),
        )

    @checked
    def evaluate(
        self,
        first: str | date,
        last: str | date,
        *,
        compare: bool = False,
        issued: bool = False,
        out: Location | None = None,
    ) -> Evaluation:
        """Scores every stored forecast against the actual prices and a simple reference.

        Args:
            first: The first delivery month.
            last: The last, included.
            compare: First brings the published forecast and all its rivals up to date.
            issued: Scores only what was issued before its month began.
            out: A folder for the tables and charts.
        """
        return make(
            "evaluate",
            root=self.root,
            first=month_text(first),
            last=month_text(last),
            compare=compare,
            issued=issued,
            out=path_of(out),
        )

    @checked
    def report(self, out: Location | None = None) -> Path:
        """Writes the dashboard, by default into the home, and returns its first page."""
        return make("report", root=self.root, out=path_of(out))

    @checked
    def sql(self, query: str) -> "pl.DataFrame":
        """The answer to one read-only DuckDB query. "SHOW TABLES" lists the views."""
        return read("sql", root=self.root, query=query)

    @checked
    def status(
        self,
        first: str | date | None = None,
        last: str | date | None = None,
        *,
        verify: bool = False,
    ) -> Status:
        """What is missing, failed, damaged or stale, and how fresh the data is.

        Args:
            first: The first month that should have a forecast; by default those asked for so far.
            last: The last, included; by default next month.
            verify: Reads every file whole, to find damage inside it.
        """
        return read(
            "status", root=self.root, first=month_text(first), last=month_text(last), verify=verify
        )

    @checked
    def retry(
        self,
        first: str | date | None = None,
        last: str | date | None = None,
        *,
        verify: bool = False,
    ) -> "pl.DataFrame":
        """Makes just the partitions that `status` lists, and returns them as they were found."""
        return make(
            "retry", root=self.root, first=month_text(first), last=month_text(last), verify=verify
        )

    @checked
    def prune(
        self, *, keep_months: int | None = None, keep_days: int | None = None, dry_run: bool = False
    ) -> "pl.DataFrame":
        """Deletes old working results and Dagster's old logs, and returns how much of each.

        Args:
            keep_months: So many delivery months before this one keep their scenarios and draws.
            keep_days: So many days' runs keep their logs. Both default to the settings.
            dry_run: Deletes nothing.
        """
        kept = {"keep_months": keep_months, "keep_days": keep_days}
        return make("prune", root=self.root, dry_run=dry_run, **kept)


@checked
def open_home(path: Location | None = None) -> Home:
    """The home at `path`, else at $MIBELCAST_HOME, else in your data directory.

    It is created if need be.
    """
    return Home(*read("locate", root=path_of(path)))


@checked
def open_demo(path: Location | None = None) -> Home:
    """A simulated market to try things on, with June 2025 forecast and the outlook of 15 May.

    As for `mibelcast demo`, it is made in `demo/` inside the home, which `path` names.
    """
    return Home(*make("demo", root=path_of(path)))
