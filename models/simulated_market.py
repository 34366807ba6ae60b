"""An invented market of Iberia's size, for the offline demo and the tests.

No number here is data. The market is cleared on a supply curve of its own, so the equilibrium
model meets it as it meets the real one: without knowing how it works.
"""

import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np
import polars as pl

from models.calendar import ZONES, Month, Zone, day_types, hour_of_day, hours_between, local
from models.scenarios.seasons import HOURS_A_YEAR, epoch_hours, year_angle
from models.scenarios.sun import sun_at
from solvers.arrays import Floats

Series = dict[str, Floats]

_WEEK = 168
_MONTH = 730
_LONG_RUN_GAS_EUR_MWH = 32
_MEAN_DEMAND_MW = {"es": 28_500, "pt": 5_900}
_RESERVOIR_GWH = {"es": 18_000, "pt": 3_200}
_MEAN_INFLOW_MW = {"es": 3_100, "pt": 1_100}
_CCGT_MW = {"es": 20_000, "pt": 3_800}
_PUMPS_MW = {"es": 3_400, "pt": 1_500}
_COGEN_MW = {"es": 2_300, "pt": 300}
_BIOMASS_MW = {"es": 450, "pt": 350}
_OTHER_ES_MW = 500
_COAL_ES_MW = 1_800
_FRENCH_LINE_MW = 2_600
_PORTUGUESE_LINE_MW = 3_000
# Installed at the start, and added each year.
_CAPACITY_MW = {
    "wind": {"es": (26_000, 900), "pt": (5_200, 50)},
    "solar": {"es": (13_000, 2_800), "pt": (1_200, 450)},
}


@dataclass(frozen=True)
class _World:
    """The hours to be simulated, and their source of chance."""

    times: pl.Series
    seed: int

    @property
    def years(self) -> Floats:
        return np.arange(len(self.times)) / HOURS_A_YEAR

    def season(self, peak_month: float, cycles: int = 1) -> Floats:
        angle = year_angle(epoch_hours(self.times)) - 2 * np.pi * (peak_month - 0.5) / 12
        return np.cos(cycles * angle)

    def bump(self, hour: float, width: float) -> Floats:
        distance = (hour_of_day(self.times) - hour + 12) % 24 - 12
        return np.asarray(np.exp(-0.5 * (distance / width) ** 2))

    def noise(self, name: str, memory_hours: float) -> Floats:
        """A standard normal first-order autoregression."""
        generator = np.random.default_rng([self.seed, zlib.crc32(name.encode())])
        decay = np.exp(-1 / memory_hours)
        path = generator.standard_normal(len(self.times))
        path[1:] *= np.sqrt(1 - decay**2)
        for doubling in range(len(path).bit_length()):
            lag = 2**doubling
            path[lag:] += decay**lag * path[:-lag]
        return path

    def capacity(self, technology: str, zone: Zone) -> Floats:
        installed, yearly = _CAPACITY_MW[technology][zone]
        return installed + yearly * self.years


def simulate_market(first: Month, last: Month, seed: int) -> dict[str, pl.DataFrame]:
    """The history tables of the months from `first` to `last`, by name. There is no fleet."""
    if last < first:
        raise ValueError(f"The last month, {last}, is before the first, {first}.")
    world = _World(hours_between(first.start, last.end), seed)
    fuels = _fuels(world)
    series = _nuclear(world)
    for zone in ZONES:
        series |= _weather(world, zone)
    for zone in ZONES:
        series |= _hydro(world, zone, _net_demand(series))
    series |= _clear(world, series, fuels)
    return _tables(world, series | fuels)


def _logistic(value: Floats) -> Floats:
    return np.asarray(0.5 + 0.5 * np.tanh(value / 2))


def _trailing_mean(values: Floats, hours: int) -> Floats:
    padded = np.concatenate([np.full(hours, values[:hours].mean()), values]).cumsum()
    return np.asarray((padded[hours:] - padded[:-hours]) / hours)


def _weather(world: _World, zone: Zone) -> Series:
    def regional(name: str, memory_hours: float) -> Floats:
        own = world.noise(f"{name} {zone}", memory_hours)
        return 0.87 * world.noise(name, memory_hours) + 0.5 * own

    activity = np.array([1.0, 0.89, 0.82])[day_types(world.times, zone)]
    daily = 1 - 0.24 * world.bump(4, 2.8) + 0.1 * world.bump(12, 3) + 0.12 * world.bump(20.5, 1.7)
    seasonal = 1 + 0.025 * world.season(1) + 0.055 * world.season(1, cycles=2)
    temperature = 1 + 0.025 * regional("cold", 120) + 0.012 * world.noise("economy", 6 * _MONTH)
    demand = _MEAN_DEMAND_MW[zone] * 1.04 * activity * daily * seasonal * temperature

    breeze = _trailing_mean(0.8 * regional("wind", 40) + 0.2 * world.noise("storms", _MONTH), 4)
    wind = 0.8 * _logistic(-1 + 0.35 * world.season(1.5) + 0.2 * world.bump(21, 4) + breeze)

    clouds = _trailing_mean(regional("clouds", 60), 6)
    clearness = 0.25 + 0.75 * _logistic(1.7 + 0.9 * world.season(7) - 1.1 * clouds)
    solar = 0.76 * np.tanh(2.2 * np.maximum(sun_at(world.times, zone).height, 0)) * clearness
    return {
        f"demand_{zone}_mw": demand,
        f"wind_{zone}_mw": wind * world.capacity("wind", zone),
        f"solar_{zone}_mw": solar * world.capacity("solar", zone),
        f"cogen_{zone}_mw": _COGEN_MW[zone] * activity * (1 + 0.04 * world.noise("cogen", _MONTH)),
        f"biomass_{zone}_mw": _BIOMASS_MW[zone] * (1 + 0.05 * world.noise("biomass", _WEEK)),
    }


def _nuclear(world: _World) -> Series:
    """Seven reactors that refuel for five weeks every 18 months, in spring or autumn, and trip."""
    months = epoch_hours(world.times) * 12 / HOURS_A_YEAR
    output = np.zeros(len(months))
    for reactor, refuelling_month in enumerate((2.5, 3.8, 8.9, 10.0, 14.7, 15.6, 16.2)):
        refuelling = (months - refuelling_month) % 18 < 1.15
        tripped = _trailing_mean(world.noise(f"reactor {reactor}", 2 * _WEEK), 48) > 2
        output += 1_010 * ~(refuelling | tripped)
    return {"nuclear_es_mw": output}


def _net_demand(series: Series) -> Floats:
    inflexible = ("wind", "solar", "nuclear", "cogen", "biomass")
    supply = [values for name, values in series.items() if name.startswith(inflexible)]
    demand = series["demand_es_mw"] + series["demand_pt_mw"]
    return np.asarray(demand - np.sum(supply, axis=0) - _OTHER_ES_MW)


def _hydro(world: _World, zone: Zone, net_demand: Floats) -> Series:
    """Reservoirs release more when they are full, and in the hours of high net demand."""
    wetness = 0.4 * world.noise("rain", 2.5 * _MONTH) + 0.15 * world.noise("storms", _MONTH)
    inflow = _MEAN_INFLOW_MW[zone] * 0.8 * np.exp(0.75 * world.season(2.5) + wetness)
    river = _MEAN_INFLOW_MW[zone] * 0.7 * np.tanh(0.45 * inflow / _MEAN_INFLOW_MW[zone])
    urgency = 2 * _logistic((net_demand - _trailing_mean(net_demand, 2 * _WEEK)) / 4_000)
    size_mwh = 1_000 * _RESERVOIR_GWH[zone]
    fill, release = np.empty(len(inflow)), np.empty(len(inflow))
    level = 0.5
    for start in range(0, len(inflow), 24):
        day = slice(start, start + 24)
        release[day] = 2.2 * _MEAN_INFLOW_MW[zone] * level**2 * urgency[day]
        stored = (inflow[day] - river[day] - release[day]).cumsum() / size_mwh
        fill[day] = np.minimum(level + stored, 0.95)
        level = fill[day][-1]
    return {
        f"hydro_{zone}_mw": river + release,
        f"run_of_river_{zone}_mw": river,
        f"inflow_{zone}_gwh": inflow / 1_000,
        f"reservoir_{zone}_gwh": fill * _RESERVOIR_GWH[zone],
    }


def _fuels(world: _World) -> Series:
    energy = world.noise("energy", 18 * _MONTH)
    gas = _LONG_RUN_GAS_EUR_MWH * np.exp(0.3 * energy + 0.12 * world.noise("gas", 3 * _MONTH))
    return {
        "gas_europe_eur_mwh": gas,
        "gas_eur_mwh": gas * np.exp(0.04 * world.noise("iberian gas", _WEEK)),
        "coal_usd_t": 105 * np.exp(0.18 * energy + 0.1 * world.noise("coal", 12 * _MONTH)),
        "co2_eur_t": 65 * np.exp(0.05 * energy + 0.18 * world.noise("co2", 18 * _MONTH)),
        "usd_per_eur": 1.1 * np.exp(0.05 * world.noise("dollar", 24 * _MONTH)),
    }


def _clear(world: _World, series: Series, fuels: Series) -> Series:
    """The prices at which flexible supply meets net demand, and the dispatch at them."""
    gas_cost = (fuels["gas_eur_mwh"] + 0.202 * fuels["co2_eur_t"]) / 0.54 + 3
    coal_fuel = fuels["coal_usd_t"] / fuels["usd_per_eur"] / 6.98
    coal_cost = (coal_fuel + 0.34 * fuels["co2_eur_t"]) / 0.36 + 4
    net_demand = _net_demand(series)
    french_mood = 0.12 * world.season(1) + 0.15 * world.noise("france", 2 * _WEEK)
    french_price = gas_cost * (0.45 + net_demand / 30_000 + french_mood)
    residual = net_demand - series["hydro_es_mw"] - series["hydro_pt_mw"]

    def dispatch(price: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        markup = price / gas_cost
        ccgt_share = np.interp(markup, (0, 0.75, 1, 1.2, 1.6, 3), (0.04, 0.08, 0.25, 0.55, 0.85, 1))
        pump_share = np.interp(markup, (0.1, 0.9), (1, 0))
        coal = _COAL_ES_MW * np.interp(price / coal_cost, (0.85, 1.25), (0.1, 0.9))
        return ccgt_share, pump_share, coal, _FRENCH_LINE_MW * np.tanh((price - french_price) / 15)

    def surplus(price: Floats) -> Floats:
        ccgt_share, pump_share, coal, imports = dispatch(price)
        pumping = pump_share * sum(_PUMPS_MW.values())
        return ccgt_share * sum(_CCGT_MW.values()) + coal + imports - pumping - residual

    price, step = np.zeros(len(residual)), 2 * gas_cost
    for _ in range(16):
        price = np.where(surplus(price + step) < 0, price + step, price)
        step = step / 2

    ccgt_share, pump_share, coal, imports = dispatch(price)
    renewables = [f"{technology}_{zone}_mw" for technology in ("wind", "solar") for zone in ZONES]
    curtailed = np.maximum(surplus(price), 0) / np.sum([series[n] for n in renewables], axis=0)
    cleared = {name: series[name] * (1 - np.minimum(curtailed, 1)) for name in renewables}
    for zone in ZONES:
        cleared[f"ccgt_{zone}_mw"] = ccgt_share * _CCGT_MW[zone]
        cleared[f"pumping_{zone}_mw"] = pump_share * _PUMPS_MW[zone]
    known = series | cleared
    plants = ("wind", "solar", "hydro", "ccgt", "cogen", "biomass")
    portuguese_supply = np.sum([known[f"{plant}_pt_mw"] for plant in plants], axis=0)
    portuguese_surplus = portuguese_supply - known["demand_pt_mw"] - known["pumping_pt_mw"]
    flow = np.clip(portuguese_surplus, -_PORTUGUESE_LINE_MW, _PORTUGUESE_LINE_MW)

    price *= np.exp(0.05 * world.noise("bids", 8) + 0.04 * world.noise("strategy", _MONTH))
    return cleared | {
        "price_es_eur_mwh": price,
        "price_pt_eur_mwh": price * np.exp((flow - portuguese_surplus) / 4_000),
        "price_fr_eur_mwh": french_price,
        "coal_es_mw": coal,
        "gas_es_mw": cleared["ccgt_es_mw"] + series["cogen_es_mw"],
        "other_es_mw": np.full(len(price), float(_OTHER_ES_MW)),
        "net_import_fr_es_mw": imports,
        "net_import_pt_es_mw": flow,
        "net_export_es_mw": -imports - flow,
    }


def _tables(world: _World, series: Series) -> dict[str, pl.DataFrame]:
    capacities = {
        f"{technology}_capacity_{zone}_mw": world.capacity(technology, zone)
        for technology in _CAPACITY_MW
        for zone in ZONES
    }
    hours = pl.DataFrame(series | capacities).with_columns(
        world.times, date=local(world.times).dt.date()
    )

    def by(key: str, period: str, *values: pl.Expr) -> pl.DataFrame:
        start = pl.col("date").dt.truncate(period).alias(key)
        return hours.group_by(start, maintain_order=True).agg(value.round(3) for value in values)

    metered = [name for name in series if name.endswith("_mw") and name != "run_of_river_pt_mw"]
    prices = [name for name in series if name.startswith("price_")]
    daily = by("date", "1d", pl.col("gas_eur_mwh", "co2_eur_t", "usd_per_eur").last())
    return {
        "hourly": hours.select("time", pl.col(prices).round(2), pl.col(metered).round(1)),
        "daily": daily,
        "weekly": by("week", "1w", pl.col("reservoir_es_gwh", "reservoir_pt_gwh").mean()),
        "monthly": by(
            "month",
            "1mo",
            pl.col("gas_europe_eur_mwh", "coal_usd_t").mean(),
            pl.col("reservoir_es_gwh").last().alias("reservoir_end_es_gwh"),
            pl.col("inflow_es_gwh").sum(),
        ),
        "capacity": by("date", "1y", pl.col(*capacities).first().round()),
        "gas_futures": _gas_futures(by("date", "1d", pl.col("gas_europe_eur_mwh").last())),
    }


def _gas_futures(spot: pl.DataFrame) -> pl.DataFrame:
    """Each weekday's quotes of the next three months, which lean towards the long-run price."""
    month = pl.col("date").dt.month_start()
    dearness = pl.col("gas_europe_eur_mwh") / _LONG_RUN_GAS_EUR_MWH
    return pl.concat(
        spot.filter(pl.col("date").dt.weekday() <= 5).select(
            trade_date="date",
            delivery_start=month.dt.offset_by(f"{ahead}mo"),
            delivery_end=month.dt.offset_by(f"{ahead + 1}mo") - timedelta(days=1),
            price_eur_mwh=(_LONG_RUN_GAS_EUR_MWH * dearness ** (0.93**ahead)).round(2),
        )
        for ahead in (1, 2, 3)
    ).sort("trade_date", "delivery_start")


def simulate_power_futures(hourly: pl.DataFrame, days: Sequence[date], seed: int) -> pl.DataFrame:
    """Those days' quotes of three months, four quarters and a year: last year's prices, askew."""
    generator, rows = np.random.default_rng(seed), []
    prices = hourly["price_es_eur_mwh"].to_numpy()
    for day in days:
        month, mood = Month(day.year, day.month), generator.lognormal(0, 0.03)
        usual = {
            past.number: prices[hourly["time"].is_between(past.start, past.end, "left")].mean()
            for past in (month - 12).through(month - 1)
        }
        quarter = month + (3 - (month.number - 1) % 3)
        contracts = [(month + ahead, 1) for ahead in (1, 2, 3)]
        contracts += [
            *((quarter + 3 * ahead, 3) for ahead in range(4)),
            (Month(day.year + 1, 1), 12),
        ]
        for first, count in contracts:
            months = first.through(first + (count - 1))
            price = np.average([usual[m.number] for m in months], 0, [m.hour_count for m in months])
            rows.append((day, first.first_day, months[-1].last_day, round(float(mood * price), 2)))
    names = ["trade_date", "delivery_start", "delivery_end", "price_eur_mwh"]
    return pl.DataFrame(rows, names, orient="row")
