"""The throwaway home and the stopwatch of the pipeline's benchmarks."""

import argparse
import shutil
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

import polars as pl

from assets.stage import Stage, Workspace
from dagster_project.planning.plan import plan_for
from dagster_project.running.execution import carry_out
from dagster_project.settings import Settings
from models.calendar import Month
from models.simulated_market import simulate_market
from warehouse.history import write_history
from warehouse.history_tables import HISTORY_TABLES
from warehouse.home import Home
from warehouse.results.draws import draw_stamps, read_draws, remove_draws


@dataclass(frozen=True)
class Bench:
    """A home with history and no results, and the month to work on."""

    home: Home
    month: Month

    def settings(self, draws: int = 250, workers: int = 1) -> Settings:
        return Settings.model_validate(
            {"monte_carlo": {"draws": draws}, "run": {"workers": workers}}
        )

    def make(self, stages: Sequence[Stage], settings: Settings) -> None:
        plan = plan_for(Workspace(self.home, settings), {self.month: stages})
        if failures := carry_out(plan, self.home, settings):
            raise SystemExit(failures[self.month])

    def has_draws(self) -> bool:
        return bool(draw_stamps(self.home, str(self.month)))

    def take_draws(self) -> pl.DataFrame:
        """The stored draws, which are removed."""
        rows = read_draws(self.home, str(self.month))
        remove_draws(self.home, str(self.month))
        return rows


@contextmanager
def scratch_home(description: str | None) -> Iterator[Bench]:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument(
        "home", nargs="?", type=Path, help="one to copy history from; else simulated"
    )
    parser.add_argument("--month", type=Month.parse, default=Month(2025, 6))
    chosen = parser.parse_args()
    if chosen.home and not (chosen.home / "history").is_dir():
        parser.error(f"{chosen.home} is not a home with history")
    with TemporaryDirectory() as folder:
        home = Home.open(Path(folder), create_simulated=not chosen.home)
        if chosen.home:
            shutil.copytree(chosen.home / "history", home.history)
        else:
            for name, rows in simulate_market(chosen.month - 40, chosen.month, seed=7).items():
                write_history(home, HISTORY_TABLES[name], HISTORY_TABLES[name].conform(rows))
        print(f"{chosen.month} of {chosen.home or 'a SIMULATED market'}; wall time")
        yield Bench(home, chosen.month)


def race(
    runners: Mapping[str, Callable[[], object]], rounds: int, between: Callable[[], object] = int
) -> dict[str, float]:
    """Each one's least time. They take turns, so that other load hits them alike."""
    seconds: dict[str, list[float]] = {name: [] for name in runners}
    for _ in range(rounds):
        for name, work in runners.items():
            started = time.perf_counter()
            work()
            seconds[name].append(time.perf_counter() - started)
            between()
    for name, times in seconds.items():
        print(f"{name:44} {min(times):7.2f} s")
    return {name: min(times) for name, times in seconds.items()}
