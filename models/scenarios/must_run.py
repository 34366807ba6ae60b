"""What closes each zone's balance: supply that ignores the price, Morocco and the lines."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from models.calendar import ZONES, Month, Zone
from models.history import History
from models.scenarios.driver import Columns, Driver, Request, Scenarios
from models.scenarios.regression import NO_WEIGHT, shrunk_mean
from models.scenarios.series import first_known
from models.scenarios.timeline import Timeline
from solvers.arrays import Floats

_STAND_IN_SHARE_OF_DEMAND: dict[Zone, float] = {"es": 0.17, "pt": 0.13}
_STAND_IN_DEMAND_MW: dict[Zone, float] = {"es": 27_000, "pt": 5_700}
_STAND_IN_LINE_MW = {"fr": 2_600.0, "pt": 3_000.0}
# The French line is full far more often, so its usual limit lies at a lower quantile of the flow.
_LINE_QUANTILE = {"fr": 0.90, "pt": 0.99}
_INFLEXIBLE_GAS_QUANTILE = 0.05
_LEVEL_MONTHS = 12


@dataclass(frozen=True)
class _Record:
    """Monthly values by column, NaN where they cannot be measured, and what then stands in."""

    measured: dict[str, Floats]
    stand_ins: dict[str, float]

    def levels(self) -> dict[str, float]:
        """Each column's value for the months around the origin.

        A single month's balance moves with the price, because gas plants stop less when they earn
        more. The median of a year does not, and explains past prices better.
        """
        export = first_known(self.measured["export_ma_mw"], 0)
        levels = {"export_ma_mw": float(export[-_LEVEL_MONTHS:].mean())}
        for name, stand_in in self.stand_ins.items():
            values = self.measured[name]
            if name == "must_run_es_mw":
                # Put every month on the footing of that export, reported then or not.
                values = values - export + levels["export_ma_mw"]
            known = values[np.isfinite(values)]
            recent = known[-1:] if name.startswith("line") else known[-_LEVEL_MONTHS:]
            levels[name] = float(np.median(recent)) if len(recent) else stand_in
        return levels


def simulate(history: History, _: Request) -> Scenarios:
    timeline = Timeline.of(history)
    record = _record(timeline)
    columns = {name: np.full((1, 1), level) for name, level in record.levels().items()}
    return Scenarios(columns, warnings=_warnings(timeline, record))


def observe(history: History, months: Sequence[Month]) -> list[Columns]:
    levels = _record(Timeline.of(history)).levels()
    return [
        {name: np.full(month.hour_count, level) for name, level in levels.items()}
        for month in months
    ]


@lru_cache(maxsize=1)
def _record(timeline: Timeline) -> _Record:
    from_france, from_portugal, from_morocco = (
        timeline.hourly(f"net_import_{border}_es_mw") for border in ("fr", "pt", "ma")
    )
    from_all = -timeline.hourly("net_export_es_mw")
    from_others = from_portugal + first_known(from_morocco, 0)
    imports = {"es": first_known(from_france + from_others, from_all), "pt": -from_portugal}
    flows = {"fr": first_known(from_france, from_all - from_others), "pt": from_portugal}
    measured = {"export_ma_mw": -timeline.monthly_mean(from_morocco)}
    stand_ins = {}
    for zone in ZONES:
        demand = timeline.hourly(f"demand_{zone}_mw")
        measured[f"must_run_{zone}_mw"] = _must_run(timeline, zone, demand - imports[zone])
        usual = shrunk_mean(
            timeline.monthly_mean(demand)[-12:], _STAND_IN_DEMAND_MW[zone], NO_WEIGHT
        )
        stand_ins[f"must_run_{zone}_mw"] = _STAND_IN_SHARE_OF_DEMAND[zone] * usual
    for border, flow in flows.items():
        name = f"line_{border}_mw"
        measured[name] = timeline.monthly_quantile(np.abs(flow), _LINE_QUANTILE[border], window=12)
        stand_ins[name] = _STAND_IN_LINE_MW[border]
    return _Record(measured, stand_ins)


def _must_run(timeline: Timeline, zone: Zone, own_supply: Floats) -> Floats:
    """By month, the zone's own supply less all that the market model dispatches itself."""

    def output(technology: str) -> Floats:
        return timeline.hourly(f"{technology}_{zone}_mw")

    # Unreported coal, pumping or cogeneration is small or steady enough to stay in the rest.
    gas = first_known(output("gas"), output("ccgt") + first_known(output("cogen"), 0))
    modelled = output("wind") + output("solar") + output("hydro")
    modelled += first_known(output("coal"), 0) - first_known(output("pumping"), 0)
    if zone == "es":
        modelled += output("nuclear")
    inflexible_gas = timeline.monthly_quantile(gas, _INFLEXIBLE_GAS_QUANTILE)
    return np.maximum(timeline.monthly_mean(own_supply - modelled - gas) + inflexible_gas, 0)


def _warnings(timeline: Timeline, record: _Record) -> tuple[str, ...]:
    sources = {
        "must_run_es_mw": "The Spanish balance (demand_es_mw, wind_es_mw, solar_es_mw,"
        " nuclear_es_mw, hydro_es_mw, gas_es_mw or ccgt_es_mw, and the exchanges)",
        "must_run_pt_mw": "The Portuguese balance (demand_pt_mw, wind_pt_mw, solar_pt_mw,"
        " hydro_pt_mw, gas_pt_mw or ccgt_pt_mw, and net_import_pt_es_mw)",
        "line_fr_mw": "net_import_fr_es_mw",
        "line_pt_mw": "net_import_pt_es_mw",
    }
    levels = record.levels()
    return tuple(
        f"{source} {problem}; {name} = {levels[name]:.0f} stands in."
        for name, source in sources.items()
        if (problem := timeline.shortfall(record.measured[name])) is not None
    )


DRIVER = Driver(
    name="must_run",
    description=(
        "Supply that runs whatever the price, measured as the rest of each zone's balance, with the"
        " export to Morocco and the capacity of the lines. All hold the past year's level."
    ),
    factors=(),
    columns={
        "must_run_es_mw": "Cogeneration, biomass, small plant and gas that never stops, Spain",
        "must_run_pt_mw": "The same in Portugal",
        "export_ma_mw": "Mean net export to Morocco; 0 where it is not reported",
        "line_fr_mw": "Usable capacity between Spain and France",
        "line_pt_mw": "Usable capacity between Spain and Portugal",
    },
    simulate=simulate,
    observe=observe,
)
