"""Every dressing's CRPS skill, coverage and reliability on adaptive LEAR's forecasts of 2024.

python -m benchmarks.adaptive_quantiles [--figure FILE] [--out FILE]
"""

import argparse
from collections.abc import Iterable
from datetime import date
from pathlib import Path

import numpy as np
import polars as pl

from benchmarks.lear_track import lear_days
from dashboard.svg import Points, line_chart
from models.calendar import local
from models.scoring import rules
from models.scoring.reliability import DIAGRAM_LEVELS, reliability_diagram
from models.scoring.significance import diebold_mariano
from models.scoring.skill import crps_skill
from models.short_term.dressing.adaptive_quantiles import ADAPTIVE_QUANTILES
from models.short_term.dressing.benchmarks import CLIMATOLOGY
from models.short_term.dressing.conformal import CONFORMAL
from models.short_term.dressing.registry import DRESSINGS
from models.short_term.forecaster import Track

# The TSO's forecasts of the year's last day are incomplete.
_FIRST, _LAST = date(2024, 1, 1), date(2024, 12, 30)
# Jónsson and others (2014), table 1: western Denmark in 2010 and 2011, on the finer set of levels.
_PAPER_CRPS = {
    "climatology": 54.52,
    "constant_gaussian": 54.37,
    "smoothed_gaussian": 45.41,
    "error_kernel": 40.04,
    "garch_iii": 23.24,
    "garch_v": 23.16,
    "arch_vi": 22.97,
    "adaptive_quantiles": 23.06,
}
_DRAWN = (ADAPTIVE_QUANTILES.name, "arch_vi", CONFORMAL.name)


def hourly_scores(days: Iterable[tuple[Track, Track]]) -> pl.DataFrame:
    generator = np.random.default_rng(0)
    rows = []
    for past, day in days:
        uniform = generator.random(len(day.time))
        for dressing in DRESSINGS.values():
            forecast = dressing.dress(past, day)
            scores = {
                "model": dressing.name,
                "time": day.time,
                "point_error": day.actual - day.point,
                "crps_eur_mwh": rules.crps(forecast, day.actual),
                "pit": rules.pit(forecast, day.actual, uniform),
                **{f"in_{band}": rules.covers(forecast, day.actual, band) for band in rules.BANDS},
            }
            rows.append(pl.DataFrame(scores))
    return pl.concat(rows, rechunk=True)


def print_table(scores: pl.DataFrame) -> None:
    skill = dict(crps_skill(scores, CLIMATOLOGY.name).select("model", "crps_skill").rows())
    ours = scores.filter(model=ADAPTIVE_QUANTILES.name)
    print(f"{len(ours)} hours; the point forecast's MAE is {ours['point_error'].abs().mean():.2f}")
    print(
        "| Dressing | CRPS | Skill | Paper's skill | In the 50 / 90 / 98% bands "
        f"| Levels outside the bars, of {len(DIAGRAM_LEVELS)} | p |\n{'|---' * 7}|"
    )
    for (name,), own in scores.group_by("model", maintain_order=True):
        paper = _PAPER_CRPS.get(name)
        diagram = reliability_diagram(own["time"], own["pit"].to_numpy())
        cells = (
            f"`{name}`",
            f"{own['crps_eur_mwh'].mean():.2f}",
            f"{skill[name]:.3f}",
            f"{1 - paper / _PAPER_CRPS[CLIMATOLOGY.name]:.3f}" if paper else "",
            " / ".join(f"{100 * own[f'in_{band}'].mean():.1f}" for band in rules.BANDS),
            len(diagram.filter(~pl.col("observed").is_between("lower", "upper"))),
            _p_value(own, ours),
        )
        print("|", " | ".join(map(str, cells)), "|")


def _p_value(own: pl.DataFrame, other: pl.DataFrame) -> str:
    """Of equal CRPS, with a month as one observation."""
    gaps = {
        "month": local(own["time"]).dt.month(),
        "gap": own["crps_eur_mwh"] - other["crps_eur_mwh"],
    }
    monthly = pl.DataFrame(gaps).group_by("month").mean().sort("month")
    verdict = diebold_mariano(monthly["gap"].to_numpy(), monthly["month"].to_numpy())
    return f"{verdict.p_value:.3f}" if verdict else ""


def figure(scores: pl.DataFrame) -> str:
    def deviations(name: str, column: str) -> Points:
        own = scores.filter(model=name)
        diagram = reliability_diagram(own["time"], own["pit"].to_numpy())
        return (100 * diagram.select("level", pl.col(column) - pl.col("level"))).rows()

    lines = {name: deviations(name, "observed") for name in _DRAWN}
    upper, lower = (deviations(_DRAWN[0], edge) for edge in ("upper", "lower"))
    lines["90% consistency bars"] = [*upper, *reversed(lower), upper[0]]
    return line_chart(
        "Prices below each percentile, less the nominal share, in points (0 is calibrated)",
        f"Adaptive LEAR's day-ahead forecasts of {_FIRST.year}. The bars are those of {_DRAWN[0]}.",
        lines,
        range(0, 101, 10),
        target=0,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--figure", type=Path, help="An SVG file for the reliability diagram.")
    parser.add_argument("--out", type=Path, help="A Parquet file for every hour's scores.")
    given = parser.parse_args()
    scores = hourly_scores(lear_days(_FIRST, _LAST))
    if given.out:
        scores.write_parquet(given.out)
    print_table(scores)
    if given.figure:
        given.figure.write_text(figure(scores), "utf-8")


if __name__ == "__main__":
    main()
