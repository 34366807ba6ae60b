"""Times the import of daily OMIE files against a bare pandas loop over the same files.

Run as `python -m benchmarks.imports`. The loop only reads and joins the files: it recognises,
checks, dates and stores nothing.
"""

import random
import tempfile
import time
from collections.abc import Callable
from datetime import date, timedelta
from functools import partial
from pathlib import Path

import pandas as pd

from warehouse.home import Home
from warehouse.sources.importer import import_paths
from warehouse.sources.market_days import hours_in

SIZES = (500, 5_000)
FIRST_DAY = date(2011, 1, 1)


def write_days(folder: Path, count: int) -> None:
    folder.mkdir()
    draw = random.Random(0)
    for day in (FIRST_DAY + timedelta(days=n) for n in range(count)):
        lines = [
            f"{day:%Y;%m;%d};{period};{draw.uniform(0, 150):.2f};{draw.uniform(0, 150):.2f};"
            for period in range(1, hours_in(day) + 1)
        ]
        content = "\r\n".join(["MARGINALPDBC;", *lines, "*", ""])
        (folder / f"marginalpdbc_{day:%Y%m%d}.1").write_bytes(content.encode())


def import_folder(home: Home, folder: Path) -> None:
    if refused := import_paths(home, [folder]).refused:
        raise SystemExit(refused[0].error)


def read_with_pandas(folder: Path) -> None:
    pd.concat(pd.read_csv(path, sep=";", skiprows=1, header=None) for path in folder.iterdir())


def seconds(work: Callable[[], None]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def main() -> None:
    print(f"{'files':>6} {'import':>8} {'again':>8} {'pandas':>8} {'ratio':>6}")
    times = []
    for count in SIZES:
        with tempfile.TemporaryDirectory() as scratch:
            folder, home = Path(scratch, "files"), Home.open(Path(scratch, "home"))
            write_days(folder, count)
            first, again = (seconds(partial(import_folder, home, folder)) for _ in range(2))
            peer = seconds(partial(read_with_pandas, folder))
        times.append(first)
        print(f"{count:>6} {first:>7.2f}s {again:>7.2f}s {peer:>7.2f}s {first / peer:>6.2f}")
    print(f"{SIZES[-1] // SIZES[0]} times the files took {times[-1] / times[0]:.1f} times as long.")


if __name__ == "__main__":
    main()
