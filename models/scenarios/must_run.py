"""What closes each zone's balance: supply that ignores the price, Morocco and the lines."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from models.calendar import ZONES, Month, Zone
from models.history import History
from models.scenarios.driver import Columns, Driver, Request, Scenarios
from models.scenarios.shrinkage import shrunk_mean, shrunk_spread
from models.scenarios.timeline import Timeline, first_known, held, lagged
from solvers.arrays import Floats

STAND_IN_SHARE_OF_DEMAND: dict[Zone, float] = {"es": 0.17, "pt": 0.13}
STAND_IN_DEMAND_MW: dict[Zone, float] = {"es": 27_000, "pt": 5_700}
STAND_IN_LINE_MW = {"fr": 2_600.0, "pt": 3_000.0}
# The French line is full far more often, so its usual limit lies at a lower quantile of the flow.
LINE_QUANTILE = {"fr": 0.90, "pt": 0.99}
INFLEXIBLE_GAS_QUANTILE = 0.05
MONTHLY_PERSISTENCE = 0.6
LEVEL_HALF_LIFE_MONTHS = 6
USUAL_ERROR_SHARE = 0.12


@dataclass(frozen=True)
class _Record:
    """Monthly values by column, NaN where they cannot be measured, and what then stands in."""

    measured: dict[str, Floats]
    stand_ins: dict[str, float]

    def filled(self) -> dict[str, Floats]:
        columns = {name: held(self.measured[name], value) for name, value in self.stand_ins.items()}
        return columns | {"export_ma_mw": first_known(self.measured["export_ma_mw"], 0)}


def simulate(history: History, request: Request) -> Scenarios:
    timeline = Timeline.of(history)
    record = _record(timeline)
    steps = timeline.steps_to(request.month)
    filled = record.filled()
    columns = {name: values[-1:, None] for name, values in filled.items()}
    export = _forecast(record.measured["export_ma_mw"], steps)[-1]
    if timeline.shortfall(record.measured["export_ma_mw"]) is None:
        columns["export_ma_mw"] = np.array([[export]])
    for zone in ZONES:
        name = f"must_run_{zone}_mw"
        if timeline.shortfall(record.measured[name]) is None:
            # Supply net of Morocco does not jump when that flow starts to be reported.
            past, future = (filled, columns) if zone == "es" else ({}, {})
            net = record.measured[name] - past.get("export_ma_mw", 0)
            draws = _draws(net, steps, request.generator(name), request.draws)
            columns[name] = np.maximum(draws[:, None] + future.get("export_ma_mw", 0), 0)
    return Scenarios(columns, warnings=_warnings(timeline, record))


def observe(history: History, months: Sequence[Month]) -> list[Columns]:
    timeline = Timeline.of(history, months)
    columns = _record(timeline).filled()
    return [timeline.constants(columns, month) for month in months]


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
        usual = shrunk_mean(timeline.monthly_mean(demand)[-12:], STAND_IN_DEMAND_MW[zone], 1e-6)
        stand_ins[f"must_run_{zone}_mw"] = STAND_IN_SHARE_OF_DEMAND[zone] * usual
    for border, flow in flows.items():
        name = f"line_{border}_mw"
        measured[name] = timeline.monthly_quantile(np.abs(flow), LINE_QUANTILE[border], window=12)
        stand_ins[name] = STAND_IN_LINE_MW[border]
    return _Record(measured, stand_ins)


def _must_run(timeline: Timeline, zone: Zone, own_supply: Floats) -> Floats:
    """By month, the zone's own supply less all that the market model dispatches itself."""

    def output(technology: str) -> Floats:
        return timeline.hourly(f"{technology}_{zone}_mw")

    # Unreported coal, pumping or cogeneration is small or steady enough to stay in the rest.
    gas = output("ccgt") + first_known(output("cogen"), 0)
    modelled = output("wind") + output("solar") + output("hydro")
    modelled += first_known(output("coal"), 0) - first_known(output("pumping"), 0)
    if zone == "es":
        gas = first_known(output("gas"), gas)
        modelled += output("nuclear")
    inflexible_gas = timeline.monthly_quantile(gas, INFLEXIBLE_GAS_QUANTILE)
    return np.maximum(timeline.monthly_mean(own_supply - modelled - gas) + inflexible_gas, 0)


def _forecast(values: Floats, steps: int) -> Floats:
    """From each month, the forecast `steps` ahead: its value, fading into the recent level."""
    latest = held(values, 0)
    level = np.array(
        [
            shrunk_mean(values[: index + 1], value, 1e-6, LEVEL_HALF_LIFE_MONTHS)
            for index, value in enumerate(latest)
        ]
    )
    return np.asarray(level + MONTHLY_PERSISTENCE**steps * (latest - level), dtype=np.float64)


def _draws(values: Floats, steps: int, generator: np.random.Generator, count: int) -> Floats:
    forecasts = _forecast(values, steps)
    errors = values - lagged(np.where(np.isfinite(values), forecasts, np.nan), steps)
    spread = shrunk_spread(errors, USUAL_ERROR_SHARE * forecasts[-1], weight=3, half_life=24)
    return np.asarray(forecasts[-1] + spread * generator.standard_normal(count), dtype=np.float64)


def _warnings(timeline: Timeline, record: _Record) -> tuple[str, ...]:
    sources = {
        "must_run_es_mw": "The Spanish balance (demand_es_mw, wind_es_mw, solar_es_mw,"
        " nuclear_es_mw, hydro_es_mw, gas_es_mw or ccgt_es_mw, and the exchanges)",
        "must_run_pt_mw": "The Portuguese balance (demand_pt_mw, wind_pt_mw, solar_pt_mw,"
        " hydro_pt_mw, ccgt_pt_mw and net_import_pt_es_mw)",
        "line_fr_mw": "net_import_fr_es_mw",
        "line_pt_mw": "net_import_pt_es_mw",
    }
    filled = record.filled()
    return tuple(
        f"{source} {problem}; {name} = {filled[name][-1]:.0f} stands in."
        for name, source in sources.items()
        if (problem := timeline.shortfall(record.measured[name])) is not None
    )


DRIVER = Driver(
    name="must_run",
    description=(
        "Supply that runs whatever the price, measured as the rest of each zone's balance, with the"
        " export to Morocco and the capacity of the lines. All persist from the last months."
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
