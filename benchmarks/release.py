"""Today's code against the first release: python -m benchmarks.release HISTORY.

HISTORY is a folder to import, with real data from 2015 to 2025. The two take turns at each piece of
work, which needs an idle machine, 6 GB of disk and, on two cores, about an hour.
"""

import argparse
from collections.abc import Callable, Sequence
from contextlib import nullcontext
from functools import partial
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from benchmarks.installation import RELEASE, Installation, first_release, todays_code

JUNE, JULY = (f"forecast --month 2025-0{number}" for number in (6, 7))
AS_OF = "forecast --as-of 2025-06-17 --months 12"
BACKTEST = "--from 2018-01 --to 2025-12"
FURTHER = "backfill --from 2026-01 --to 2026-01"
# Each with its target, as a multiple of the first release's speed.
READING = {
    ("status",): 5,
    ("sql", "SELECT 1"): 3,
    ("sql", "SELECT month, p50 FROM month_prices"): None,
    ("export", "--month", "2025-06", "--out", "june.csv"): 2,
}


def in_turns(works: Sequence[Callable[[], float]], rounds: int = 1) -> list[float]:
    """The median of each."""
    figures = [[work() for work in works] for _ in range(rounds)]
    return [median(own) for own in zip(*figures, strict=True)]


def show(title: str, figures: Sequence[float], target: str = "", unit: str = "s") -> None:
    columns = "".join(f"{figure:9.2f} {unit:2}" for figure in figures)
    print(f"{title:46}{columns}{figures[0] / figures[1]:7.2f}  {target}", flush=True)


def compare(
    title: str,
    sides: Sequence[Installation],
    work: Callable[[Installation], float],
    target: float | None,
    rounds: int = 1,
) -> None:
    figures = in_turns([partial(work, side) for side in sides], rounds)
    show(title, figures, f"at least {target}" if target else "")


def against_the_release(sides: Sequence[Installation], history: Path) -> None:
    print(f"{'':46}{RELEASE:>12}{'today':>12}  ratio  target")
    for side in sides:
        for home in ("june", "96"):
            side.run(home, "import", history)
    compare("The first forecast", sides, lambda s: s.run("june", JUNE), 2)
    compare("July after June", sides, lambda s: s.run(s.copy("june", "july", JUNE), JULY), 2, 3)
    compare("12 months from a day", sides, lambda s: s.run("july", AS_OF), 3.5)
    compare("The backtest of 96 months", sides, lambda s: s.run("96", f"backfill {BACKTEST}"), 2)
    for words, target in READING.items():
        compare(" ".join(words[:2]), sides, lambda s, w=words: s.run("96", *w), target, 5)


def as_the_home_grows(today: Installation) -> None:
    print(f"\n{'Today, in a home of':46}{'96 months':>12}{'10 months':>12}  ratio")
    today.run(today.copy("june", "10", JUNE), "backfill --from 2025-03 --to 2025-12")
    for words in READING:
        works = [partial(today.run, home, *words) for home in ("96", "10")]
        show(" ".join(words[:2]), in_turns(works, 5))
    for title, command in (("A further month", FURTHER), ("12 months from a day", AS_OF)):
        show(title, [today.run(home, command) for home in ("96", "10")])


def disk_of_a_month(side: Installation) -> float:
    side.run("96", FURTHER)
    before = side.megabytes("96")
    side.run("96", "backfill --from 2026-02 --to 2026-02")
    return side.megabytes("96") - before


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("history", type=Path)
    parser.add_argument("--keep", type=Path, metavar="DIR", help="a new folder for the homes")
    chosen = parser.parse_args()
    with nullcontext(chosen.keep) if chosen.keep else TemporaryDirectory() as folder:
        (work := Path(folder).resolve()).mkdir(parents=True, exist_ok=True)
        sides = first_release(work), todays_code(work)
        against_the_release(sides, chosen.history.resolve())
        as_the_home_grows(sides[1])
        print()
        show("Disk for a further February", list(map(disk_of_a_month, sides)), "at most 9 MB", "MB")


if __name__ == "__main__":
    main()
