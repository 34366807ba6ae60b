"""After each mishap, a rerun gives what an undisturbed run gave."""

import errno
import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import dagster as dg
import duckdb
import polars as pl
import pytest
from dagster._utils.interrupts import raise_interrupts_as

from assets.forecast_graph import FORECAST_STAGES
from assets.month_ahead.equilibrium import EQUILIBRIUM
from assets.month_ahead.hybrid import COMBINED
from dagster_project.instance.ownership import has_owner, owning
from dagster_project.instance.storage import open_instance
from tests.operations.homes import (
    AFTER_DRAWS,
    add_settings,
    opened,
    published,
    solved,
    solved_since,
    unmake,
    unsolve,
    written,
)
from tests.operations.processes import (
    MIBELCAST,
    family,
    interrupt,
    needs_posix,
    started,
    wait_for,
)
from tests.pipeline.small_home import MONTH
from warehouse.results.partitions import read_partition
from warehouse.tables.month_ahead import PARAMETRIC_DENSITIES

FORECAST = ("forecast", "--month", MONTH)

# The command, killed when the temporary file of the nth matching path is written but not renamed.
KILLED_AT = """
import os, signal, sys
from mibelcast.cli.main import main

part, left = sys.argv.pop(1), int(sys.argv.pop(1))

def watch(event, arguments):
    global left
    if event == "os.rename" and part in str(arguments[1]):
        left -= 1
        if not left:
            os.kill(os.getpid(), signal.SIGKILL)

sys.addaudithook(watch)
main()
"""


def run_apart(home, command):
    environment = os.environ | {"MIBELCAST_HOME": str(home)}
    return subprocess.run(
        [*map(str, command)], env=environment, capture_output=True, text=True, check=False
    )


def kill_at(home, part, nth, *arguments):
    done = run_apart(home, [sys.executable, "-c", KILLED_AT, part, nth, *arguments])
    assert done.returncode == -signal.SIGKILL, done.stderr


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def with_two_workers(home):
    settings = home / "mibelcast.toml"
    settings.write_text(settings.read_text().replace("workers = 1", "workers = 2"))


@needs_posix
def test_kill_during_an_import(first_forecast, tmp_path, run):
    home, files = tmp_path / "new", first_forecast / "files"
    kill_at(home, "/sources/", 2, "import", files)
    kill_at(home, "/history/", 2, "import", files)
    run(home, "import", files)
    for name in ("hourly", "daily", "monthly"):
        whole, resumed = (
            root / "history" / f"{name}.parquet" for root in (first_forecast / "home", home)
        )
        assert pl.read_parquet(resumed).equals(pl.read_parquet(whole))
        assert pl.read_parquet(resumed).height


@needs_posix
def test_kill_during_the_draws_and_then_during_publishing(home, run):
    expected = published(home)
    unmake(home, AFTER_DRAWS)
    unsolve(home, range(5, 16))
    kill_at(home, f"/equilibrium_runs/{MONTH}", 1, *FORECAST)
    assert f"missing  equilibrium_runs, {MONTH}, draws 5 to 15" in run(home, "status").output

    before = solved(home)
    kill_at(home, f"/month_prices/{MONTH}", 1, *FORECAST)
    assert solved_since(before, home) == [(MONTH, draw) for draw in range(5, 16)]
    assert f"missing  combined_density, {MONTH}" in run(home, "status").output

    leftovers = list(home.rglob(".*.tmp"))
    for path in leftovers:
        os.utime(path, (0, 0))
    run(home, "retry")
    assert published(home).equals(expected)
    assert len(written(home, "combined_density_versions/*/*.parquet")) == 1
    assert (len(leftovers), list(home.rglob(".*.tmp"))) == (2, [])

    with open_instance(opened(home)[0]) as instance:
        killed = instance.get_runs(dg.RunsFilter(statuses=[dg.DagsterRunStatus.STARTED]))
        with pytest.MonkeyPatch.context() as patch:
            patch.setenv("MIBELCAST_HOME", str(home))
            health = [instance.run_launcher.check_run_worker_health(each) for each in killed]
            assert [each.status.name for each in health] == ["NOT_FOUND"] * 2
            assert all(instance.run_launcher.terminate(each.run_id) for each in killed)
        assert {each.status.name for each in instance.get_runs()} == {"SUCCESS", "CANCELED"}


def test_a_run_has_an_owner_for_as_long_as_its_process_is_on_it(tmp_path):
    opened_home = opened(tmp_path)[0]
    with open_instance(opened_home) as instance, owning(opened_home, instance, "any"):
        assert has_owner(opened_home, "any")
    assert not has_owner(opened_home, "any")


@needs_posix
@pytest.mark.parametrize("seconds_left", [0, 60])
def test_an_interrupt_that_lands_in_a_finalizer_still_stops_the_run(tmp_path, capsys, seconds_left):
    class Interrupted:
        def __del__(self):
            raise dg.DagsterExecutionInterruptedError

    def run_on():
        with owning(opened_home, instance, "any"), raise_interrupts_as(KeyboardInterrupt):
            Interrupted()
            time.sleep(seconds_left)
            finished.append(seconds_left)

    opened_home, finished = opened(tmp_path)[0], []
    with open_instance(opened_home) as instance, pytest.raises(KeyboardInterrupt):
        run_on()
    assert 60 not in finished
    assert not capsys.readouterr().err


@needs_posix
def test_two_commands_at_once(home, tmp_path, run):
    expected, place = published(home), {"MIBELCAST_HOME": str(home)}
    unmake(home, FORECAST_STAGES)
    with_two_workers(home)
    logs = tmp_path / "one.log", tmp_path / "other.log"
    with (
        started([*MIBELCAST, *FORECAST], logs[0], place) as one,
        started([*MIBELCAST, "retry"], logs[1], place) as other,
    ):
        assert (one.wait(), other.wait()) == (0, 0), [log.read_text() for log in logs]
    assert published(home).equals(expected)
    run(home, "status", "--check", "--verify")


@needs_posix
@pytest.mark.parametrize("stop", [interrupt, subprocess.Popen.kill])
def test_a_stopped_command_leaves_no_worker_behind(home, tmp_path, stop):
    with_two_workers(home)
    log, place = tmp_path / "log", {"MIBELCAST_HOME": str(home)}
    command = [*MIBELCAST, "backfill", "--from", MONTH + 1, "--to", MONTH + 2]
    with started(command, log, place) as process:
        wait_for(lambda: written(home, f"monte_carlo_draws/{MONTH - 1}*"), process, pause=0.05)
        assert len(family(process)) >= 3
        stop(process)
        assert process.wait() != 0
        wait_for(lambda: not family(process), pause=0.05)
    assert not written(home, f"combined_density/{MONTH + 2}*")
    assert "Traceback" not in log.read_text()


def test_an_analyst_in_another_process_holds_the_warehouse_open(home, tmp_path, run):
    expected, database = published(home), home / "warehouse.duckdb"
    unmake(home, [COMBINED])
    holder = "import duckdb, sys; c = duckdb.connect(sys.argv[1]); print(flush=True); input()"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", holder, database], **pipes) as analyst:
        analyst.stdout.readline()
        with pytest.raises(duckdb.IOException, match="lock"):
            duckdb.connect(database, read_only=True)
        run(home, *FORECAST)
        assert "745" in run(home, "sql", "SELECT count(*) FROM combined_density").output
        analyst.communicate(b"\n")
    assert published(home).equals(expected)


def test_a_disk_that_fills_while_publishing(home, run, monkeypatch):
    earlier, write = published(home), Path.write_bytes
    add_settings(home, '[combination]\nfamilies = ["st3"]')

    def fill_up(path, content):
        if path.parent.name != COMBINED.name:
            return write(path, content)
        write(path, content[:1000])
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    with monkeypatch.context() as patch:
        patch.setattr(Path, "write_bytes", fill_up)
        error = run(home, *FORECAST, status=1).messages
    assert f"{MONTH}.parquet: No space left on device" in error
    assert published(home).equals(earlier)
    assert not list(home.rglob(".*.tmp"))
    run(home, "retry")
    densities = read_partition(opened(home)[0], PARAMETRIC_DENSITIES, str(MONTH))
    assert published(home)["p95"].equals(densities.filter(model="st3")["p95"])


@needs_posix
def test_a_disk_with_no_room_even_for_dagsters_records(home, run):
    expected = published(home)
    run(home, "retry")
    unmake(home, [COMBINED])
    full = (
        "import resource; from mibelcast.cli.main import main;"
        " resource.setrlimit(resource.RLIMIT_FSIZE, (1024, 1024)); main()"
    )
    done = run_apart(home, [sys.executable, "-B", "-c", full, *FORECAST])
    assert done.returncode == 1
    assert "If the disk is full" in done.stderr
    assert "Traceback" not in done.stderr
    run(home, *FORECAST)
    assert published(home).equals(expected)


def test_damaged_files_are_named_and_then_rebuilt(home, run):
    draws, backcasts = (home / "results" / table for table in (EQUILIBRIUM.name, "backcast"))
    cut_short = [draws / f"{MONTH}.parquet", backcasts / f"{MONTH - 2}.parquet"]
    hollow = draws / f"{MONTH - 3}.parquet"
    expected = {path: pl.read_parquet(path) for path in (*cut_short, hollow)}
    for path in cut_short:
        path.write_bytes(path.read_bytes()[:-100])
    hollow.write_bytes(b"PAR1" + bytes(2000) + hollow.read_bytes()[2004:])

    listed = run(home, "status").output
    assert [str(path) in listed for path in expected] == [True, True, False]
    assert str(hollow) in run(home, "status", "--verify").output
    before = solved(home)
    warnings = run(home, "retry", "--verify").messages
    for path, rows in expected.items():
        assert warnings.count(str(path)) == 1
        assert pl.read_parquet(path).equals(rows)
    assert solved_since(before, home) == [(m, d) for m in (MONTH - 3, MONTH) for d in range(16)]


def test_a_moved_home(home, tmp_path, run):
    run(home, "retry")
    moved = shutil.move(home, tmp_path / "it's [elsewhere]")
    before = written(moved, "**/*.parquet")
    assert "nothing to retry" in run(moved, "retry").output
    assert written(moved, "**/*.parquet") == before
    with duckdb.connect(moved / "warehouse.duckdb", read_only=True) as analyst:
        assert analyst.sql("SELECT count(*) FROM combined_density").fetchall() == [(745,)]
    assert not home.exists()


@pytest.mark.parametrize(
    "command", ["forecast", "status", "retry", "import .", "sql FROM", "ui", "service daemon"]
)
def test_a_home_of_a_newer_format_is_refused_untouched(tmp_path, run, command):
    (tmp_path / "home.json").write_text('{"format": 99}')
    (tmp_path / "mibelcast.toml").write_text("[from_the_future]")
    before = contents(tmp_path)
    assert "Upgrade mibelcast" in run(tmp_path, *command.split(), status=1).messages
    assert contents(tmp_path) == before
    assert len(list(tmp_path.iterdir())) == 2
