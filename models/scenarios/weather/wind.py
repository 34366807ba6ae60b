"""Wind scenarios, after section 2.3.1.1 of Bello (2016)."""

from dataclasses import replace

import numpy as np

from models.calendar import Month, Zone
from models.history import History
from models.scenarios.regression import ridge
from models.scenarios.seasons import epoch_hours, harmonics, year_angle
from models.scenarios.weather.arma import fit_arma
from models.scenarios.weather.installed import Installed
from models.scenarios.weather.monthly_level import Prior, forecast_level
from models.scenarios.weather.past import Past
from models.scenarios.weather.zonal import ZonalSubject, ZoneModel
from solvers.arrays import Floats

_LOGIT_POWER = 1 / 3

_PRIOR = Prior(
    weather=0.18,
    episode=0.01,
    shift=0.005,
    bend=0.0002,
    season=0.22,
    season_drift=0.012,
    season_smoothness=3,
    degrees_of_freedom=30,
)
_PRIOR_WITHOUT_CAPACITY = replace(_PRIOR, shift=0.012, bend=0.0006)
_RECORD_UTILISATION = 0.93
_UTILISATION_LIMITS = (0.002, 0.98)
_SHIFT_STEPS = 3


def generalised_logit(utilisation: Floats) -> Floats:
    root = utilisation**_LOGIT_POWER
    return np.asarray(np.log(root / (1 - root)))


def generalised_logistic(logit: Floats) -> Floats:
    return np.asarray((1 + np.exp(-logit)) ** (-1 / _LOGIT_POWER))


def _fit(history: History, past: Past, zone: Zone, month: Month) -> ZoneModel:
    output, hours = past.values_mw[zone], epoch_hours(month.hours())
    installed = Installed.known(history, f"wind_capacity_{zone}_mw")
    size, future_size = installed.relative(past.hours), float(installed.relative(hours).mean())
    prior = _PRIOR if installed.shows_growth else _PRIOR_WITHOUT_CAPACITY
    outlook = forecast_level(past, output, size, month, future_size, prior)

    # Farms never all peak at once, so the fleet's ceiling comes from its record, not its nameplate.
    at_future_size = output * future_size / (size * outlook.trend)
    ceiling = np.nanquantile(at_future_size, 0.9995) / _RECORD_UTILISATION
    logits = generalised_logit(np.clip(at_future_size / ceiling, *_UTILISATION_LIMITS))
    design = _cycles(past.hours)
    coefficients = ridge(design, logits, np.ones(len(logits)), 1.0)
    usual = _cycles(hours) @ coefficients

    def profiles(noise: Floats, means_mw: Floats, _: np.random.Generator) -> Floats:
        wanted = np.minimum(means_mw / ceiling, _RECORD_UTILISATION)
        return np.asarray(ceiling * _shift_to_mean(usual + noise, wanted))

    residuals = logits - design @ coefficients
    arma = fit_arma(residuals, past.months, month)
    return ZoneModel(outlook, residuals, arma, profiles, installed.warnings)


def _cycles(hours: Floats) -> Floats:
    """Two annual harmonics, and a daily profile that changes with the season."""
    yearly = harmonics(year_angle(hours), 2)
    daily = harmonics(2 * np.pi * np.arange(24) / 24, 3)[hours.astype(np.int64) % 24, 1:]
    return np.column_stack([yearly, daily, daily * yearly[:, [1]], daily * yearly[:, [3]]])


def _shift_to_mean(logits: Floats, means: Floats) -> Floats:
    """Utilisations after each row of logits is moved by the constant that gives it its mean."""
    wanted = generalised_logit(means)
    for _ in range(_SHIFT_STEPS):
        reached = generalised_logit(generalised_logistic(logits).mean(axis=1))
        logits = logits + (wanted - reached)[:, None]
    return generalised_logistic(logits)


DRIVER = ZonalSubject(
    name="wind",
    noun="Wind output",
    description=(
        "The percentile sets the month's output. Its hours follow an ARMA for the calendar month"
        " around annual and daily cycles, in a generalised logit of the utilisation factor."
    ),
    usual_ratio=0.22,
    fit=_fit,
    spell_hours=2,
).driver()
