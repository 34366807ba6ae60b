"""`mibelcast forecast --as-of`."""

from dagster_project.errors import CommandError


def require_spain(zone: str) -> None:
    if zone != "ES":
        raise CommandError("Forecasts from any day are of Spain alone. Leave out --zone.")


def forecast_from(as_of: str | None, count: int | None, month: str | None) -> None:
    from dagster_project.making.on_demand import forecast_as_of
    from dagster_project.settings import load_settings
    from dagster_project.terminal import open_home
    from mibelcast.cli.printing.as_of import print_as_of
    from models.calendar import Month, parse_day
    from models.hybrid.lead import LONGEST_LEAD_MONTHS

    if as_of is None:
        raise CommandError("--months counts from a day. Give that day with --as-of YYYY-MM-DD.")
    if month is not None:
        raise CommandError("Give --month or --as-of, not both. --as-of goes with --months N.")
    count = 1 if count is None else count
    if not 1 <= count <= LONGEST_LEAD_MONTHS:
        raise CommandError(f"--months must be from 1 to {LONGEST_LEAD_MONTHS}, not {count}.")
    day = parse_day(as_of)
    months = [Month(day.year, day.month) + lead for lead in range(1, count + 1)]
    home = open_home()
    outcome = forecast_as_of(home, load_settings(home), day, months)
    if stored := [month for month in months if month not in outcome.failures]:
        print_as_of(home, day, stored, len(outcome.made))
    outcome.require_success()
