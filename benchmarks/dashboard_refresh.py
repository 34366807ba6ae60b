"""Times the dashboard of the current home: writing it, refreshing it and loading it.

Run as `python -m benchmarks.dashboard_refresh`. The site goes to a temporary folder. The peer of a
refresh is the full build, and that of a page is Plotly's own page with one line on it.
"""

import os
import shutil
import statistics
import tempfile
import time
from pathlib import Path

import plotly.graph_objects as go
from playwright.sync_api import Browser

from assets.dashboard import open_store, stale_months
from benchmarks.browser import chromium
from dashboard.site import INDEX, write_site
from models.settings import ModelSettings
from warehouse.files import replacing
from warehouse.home import Home
from warehouse.results.partitions import partition_file, stored_months
from warehouse.tables.month_ahead import COMBINED_DENSITY, EQUILIBRIUM_RUNS, MONTH_PRICES
from warehouse.tables.scores import HOURLY_SCORES

LOADS = 3
FIRST_CHART = "document.querySelector('.main-svg .trace') && performance.now()"


def build(home: Home, folder: Path, name: str, peer: float | None = None) -> float:
    start, start_cpu = time.perf_counter(), time.process_time()
    refresh = write_site(open_store(home, stale_months(home, ModelSettings())), folder)
    wall, cpu = time.perf_counter() - start, time.process_time() - start_cpu
    pages = len(refresh.written)
    print(f"{name:<20} {wall:6.2f} s {wall / (peer or wall):6.3f}  {pages} pages, CPU {cpu:.2f} s")
    return wall


def load_seconds(browser: Browser, file: Path) -> float:
    """Until the first chart is drawn, with an empty cache."""
    times = []
    for _ in range(LOADS):
        with browser.new_context(viewport={"width": 1366, "height": 768}) as context:
            page = context.new_page()
            page.goto(file.as_uri(), wait_until="commit")
            times.append(page.wait_for_function(FIRST_CHART).json_value() / 1000)
    return statistics.median(times)


def linked_copy(home: Home, root: Path) -> Home:
    """The same tables and no cache, in which a file can be renewed without touching the home."""
    bulky = shutil.ignore_patterns(EQUILIBRIUM_RUNS.name)
    for folder in (home.history, home.results):
        shutil.copytree(folder, root / folder.name, copy_function=os.symlink, ignore=bulky)
    return Home.open(root, create_simulated=home.simulated)


def renew(file: Path) -> None:
    with replacing(file) as temporary:
        shutil.copyfile(file, temporary)


def main() -> None:
    if not (months := stored_months(Home.open(), HOURLY_SCORES)):
        raise SystemExit("The home has no scored forecast.")
    with tempfile.TemporaryDirectory() as scratch:
        home = linked_copy(Home.open(), Path(scratch, "home"))
        folder, peer = Path(scratch, "site"), Path(scratch, "peer.html")
        full = build(home, folder, "Everything")
        build(home, folder, "Nothing changed", full)
        for name, table in {
            "A month's forecast": COMBINED_DENSITY,
            "The same, if scored": MONTH_PRICES,
            "A month's scores": HOURLY_SCORES,
        }.items():
            renew(partition_file(home, table, months[-1]))
            build(home, folder, name, full)
        size = sum(file.stat().st_size for file in folder.rglob("*.*"))
        print(f"{size / 1e6:.0f} MB in all; {(folder / INDEX).stat().st_size / 1e3:.0f} kB a page")

        go.Figure(go.Scatter(y=[1, 2])).write_html(peer, include_plotlyjs="directory")
        with chromium() as browser:
            files = (peer, folder / INDEX, folder / "track-record.html")
            seconds = {file.name: load_seconds(browser, file) for file in files}
        for name, load in seconds.items():
            print(f"{name:<20} {load:6.2f} s {load / seconds[peer.name]:6.3f}")


if __name__ == "__main__":
    main()
