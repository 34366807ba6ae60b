"""A simulated market and settings small enough to run the whole graph in seconds."""

import os
from datetime import date, timedelta
from functools import cache

import polars as pl

from models.calendar import Month
from models.simulated_market import simulate_market, simulate_power_futures
from tests.forked import run_command

MONTH = Month(2023, 10)
OUTLOOK_DAY = date(2023, 9, 14)

SETTINGS = """\
[run]
workers = 1
[monte_carlo]
draws = 16
[market]
working_day_states = 4
saturday_states = 2
holiday_states = 2
calibration_months = 2
[interpolation]
points = 800
[recalibration]
training_months = 3
"""
OUTLOOK_SETTINGS = "[short_term]\npast_days = 7\n[outlook]\ntraining_months = 1\n"


@cache
def market():
    return simulate_market(MONTH - 20, MONTH + 2, seed=11)


@cache
def quoted_market():
    days = [OUTLOOK_DAY + timedelta(days=step) for step in range(-2, 3)]
    return market() | {"power_futures": simulate_power_futures(market()["hourly"], days, seed=1)}


def mibelcast(home, *arguments, status=0):
    """Runs the command as a user would, in a process of its own."""
    done = run_command(list(map(str, arguments)), os.environ | {"MIBELCAST_HOME": str(home)})
    assert done.returncode == status, done.stderr
    assert "Traceback" not in done.stderr
    return done


def imported_home(folder, tables, settings=SETTINGS):
    files, home = folder / "files", folder / "home"
    files.mkdir()
    home.mkdir()
    (home / "mibelcast.toml").write_text(settings)
    for name, rows in tables.items():
        if name == "hourly":
            rows.write_parquet(files / "hourly.parquet")
        else:
            rows.write_csv(files / f"{name}.csv")
    mibelcast(home, "import", files)
    return home


def exported(home, month=MONTH, model="published"):
    path = home.parent / f"{model}-{month}.parquet"
    mibelcast(home, "export", "--from", month, "--to", month, "--model", model, "--out", path)
    return pl.read_parquet(path)


def sql(home, query):
    return pl.read_csv(mibelcast(home, "sql", query).stdout.encode())
