"""A simulated market and settings small enough to run the whole graph in seconds."""

import os
from functools import cache

import polars as pl

from models.calendar import Month
from models.simulated_market import simulate_market
from tests.forked import run_command

MONTH = Month(2023, 10)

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


@cache
def market():
    return simulate_market(MONTH - 20, MONTH + 2, seed=11)


def mibelcast(home, *arguments, status=0):
    """Runs the command as a user would, in a process of its own."""
    done = run_command(list(map(str, arguments)), os.environ | {"MIBELCAST_HOME": str(home)})
    assert done.returncode == status, done.stderr
    assert "Traceback" not in done.stderr
    return done


def imported_home(folder, tables):
    files, home = folder / "files", folder / "home"
    files.mkdir()
    home.mkdir()
    (home / "mibelcast.toml").write_text(SETTINGS)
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
