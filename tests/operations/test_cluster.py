"""Real Redis and PostgreSQL servers and two Celery workers, all on loopback."""

import os
import secrets
import shutil
import signal
import subprocess
import tempfile
from collections import defaultdict
from contextlib import ExitStack, contextmanager
from importlib.util import find_spec
from pathlib import Path

import dagster as dg
import pytest

from assets.month_ahead.equilibrium import EQUILIBRIUM
from assets.month_ahead.fundamental import FUNDAMENTAL
from assets.month_ahead.hybrid import COMBINED
from dagster_project.instance.cluster import BROKER_VARIABLE, POSTGRES_VARIABLE
from dagster_project.instance.storage import open_instance
from tests.operations.deployment import deployed
from tests.operations.homes import add_settings, draws_of, opened, published, unmake
from tests.operations.processes import (
    MIBELCAST,
    free_port,
    is_listening,
    kill,
    started,
    wait_for,
)
from tests.pipeline.small_home import MONTH

# Debian keeps PostgreSQL's servers off the path.
SEARCHED = os.pathsep.join(
    [*os.get_exec_path(), *map(str, Path("/usr/lib/postgresql").glob("*/bin"))]
)
PROGRAMS = {name: shutil.which(name, path=SEARCHED) for name in ("redis-server", "initdb")}
ABSENT = [name for name, path in PROGRAMS.items() if not path]
ABSENT += [name for name in ("dagster_celery", "dagster_postgres") if not find_spec(name)]

needs_servers = pytest.mark.skipif(
    bool(ABSENT) and "REQUIRE_CLUSTER" not in os.environ,
    reason=f"the cluster test needs {' and '.join(ABSENT)}",
)

PASSWORD = secrets.token_hex(12)


@contextmanager
def redis(folder):
    port, configuration = free_port(), folder / "redis.conf"
    configuration.write_text(f'bind 127.0.0.1\nport {port}\nrequirepass {PASSWORD}\nsave ""\n')
    with started([PROGRAMS["redis-server"], configuration], folder / "redis.log") as server:
        wait_for(lambda: is_listening(port), server, pause=0.05)
        yield f"redis://:{PASSWORD}@127.0.0.1:{port}/0"


@contextmanager
def postgres(folder):
    """It refuses to run as root, and another user cannot enter pytest's folders."""
    port, user = free_port(), "nobody" if os.geteuid() == 0 else None
    programs, log = Path(PROGRAMS["initdb"]).resolve().parent, folder / "postgres.log"
    with tempfile.TemporaryDirectory() as own:
        Path(own, "password").write_text(PASSWORD)
        for path in (own, Path(own, "password")) if user else ():
            shutil.chown(path, user)
        initdb = [
            programs / "initdb",
            "data",
            "-U",
            "dagster",
            "--pwfile=password",
            "-A",
            "password",
        ]
        subprocess.run([*initdb, "--no-sync", "-E", "UTF8"], cwd=own, user=user, check=True)
        command = [
            programs / "postgres",
            "-D",
            "data",
            "-F",
            "-h",
            "127.0.0.1",
            "-p",
            port,
            "-k",
            "",
        ]
        with started(command, log, cwd=own, user=user) as server:
            ready = [programs / "pg_isready", "-q", "-h", "127.0.0.1", "-p", str(port)]
            wait_for(lambda: subprocess.call(ready) == 0, server, pause=0.1)
            yield f"postgresql://dagster:{PASSWORD}@127.0.0.1:{port}/postgres"
            server.send_signal(signal.SIGQUIT)  # It then frees its shared memory.
            server.wait()


def steps_by_worker(instance, asset):
    """By process id, the runs whose step for the asset that worker has begun."""
    begun = defaultdict(list)
    for run in instance.get_runs():
        for entry in instance.all_logs(run.run_id, dg.DagsterEventType.ENGINE_EVENT):
            worker = entry.dagster_event.engine_event_data.metadata.get("Celery worker")
            if worker and entry.step_key == asset:
                begun[int(worker.value.partition("@")[0])].append(run.run_id)
    return begun


def killed_midway(instance, workers):
    """Kills a worker that has finished some draws and is on its next ones, and returns that run."""
    for pid, runs in steps_by_worker(instance, EQUILIBRIUM.name).items():
        if len(runs) > 1:
            os.killpg(pid, signal.SIGSTOP)
            for run in runs:
                if not instance.all_logs(run, dg.DagsterEventType.STEP_SUCCESS):
                    kill(workers.pop(pid))
                    return run
            os.killpg(pid, signal.SIGCONT)
    return None


@needs_servers
def test_a_month_survives_the_loss_of_a_worker_and_the_daemon_joins_in(
    home, tmp_path, monkeypatch, run
):
    local_draws = draws_of(home)
    local_forecast = published(home)
    unmake(home, [EQUILIBRIUM, FUNDAMENTAL, COMBINED])
    add_settings(home, "[cluster]\nruns_at_once = 3\ndraws_per_run = 3\nlost_after_seconds = 20")
    add_settings(home, "[schedules]\nsensor_seconds = 5")
    with ExitStack() as stack:
        monkeypatch.setenv("MIBELCAST_HOME", str(home))
        monkeypatch.setenv(BROKER_VARIABLE, stack.enter_context(redis(tmp_path)))
        monkeypatch.setenv(POSTGRES_VARIABLE, stack.enter_context(postgres(tmp_path)))

        def start(name, *arguments):
            return stack.enter_context(started([*MIBELCAST, *arguments], tmp_path / f"{name}.log"))

        workers = {w.pid: w for w in (start(name, "service", "worker") for name in "ab")}
        logs = [tmp_path / f"{name}.log" for name in "ab"]
        wait_for(lambda: all("ready." in log.read_text() for log in logs), *workers.values())
        instance = stack.enter_context(open_instance(opened(home)[0]))
        assert "Postgres" in type(instance.run_storage).__name__

        command = start("forecast", "forecast", "--month", MONTH)
        lost_run = wait_for(lambda: killed_midway(instance, workers), command, pause=0.2)
        wait_for(lambda: command.poll() is not None, *workers.values())
        assert command.returncode == 0, (tmp_path / "forecast.log").read_text()

        takers = steps_by_worker(instance, EQUILIBRIUM.name)
        assert [lost_run in runs and len(runs) > 1 for runs in takers.values()] == [True, True]
        assert steps_by_worker(instance, COMBINED.name).keys() == workers.keys()

        # A re-executed run goes to the same workers, and so does the backfill of what waited.
        unmake(home, [COMBINED])
        with deployed(home) as deployment:
            again = deployment.re_execute(instance.get_run_by_id(lost_run), "ALL_STEPS")
            assert deployment.ended(again).is_success
            backfill = deployment.until(lambda: next(iter(instance.get_backfills()), None))
            (made,) = deployment.runs_of(backfill.backfill_id)
        (survivor,) = workers
        assert again in steps_by_worker(instance, EQUILIBRIUM.name)[survivor]
        assert made.run_id in steps_by_worker(instance, COMBINED.name)[survivor]
        assert not any(each.is_failure for each in instance.get_runs())
        records = [repr((r, instance.all_logs(r.run_id))) for r in instance.get_runs()]

        run(home, "prune", "--keep-months", 1200, "--keep-days", 0)
        assert not instance.get_runs(dg.RunsFilter(statuses=[dg.DagsterRunStatus.SUCCESS]))
        assert instance.get_materialized_partitions(dg.AssetKey(COMBINED.name)) == {str(MONTH)}

    assert published(home).equals(local_forecast)
    assert draws_of(home).equals(local_draws)
    files = [*tmp_path.glob("*.log"), home / "dagster" / "cluster" / "dagster.yaml"]
    assert not any(PASSWORD in text for text in [*records, *map(Path.read_text, files)])

    unmake(home, [COMBINED])
    error = run(home, "retry", status=1).messages
    assert f"Redis does not answer. Check it and {BROKER_VARIABLE}." in error
    assert PASSWORD not in error


def test_half_a_configuration_is_refused(tmp_path, monkeypatch, run):
    assert "A worker needs" in run(tmp_path, "service", "worker", status=1).messages
    monkeypatch.setenv(BROKER_VARIABLE, f"redis://:{PASSWORD}@127.0.0.1:{free_port()}")
    error = run(tmp_path, "service", "worker", status=1).messages
    assert f"A cluster needs {POSTGRES_VARIABLE}" in error
    assert PASSWORD not in error
