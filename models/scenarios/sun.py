"""Where the sun stands over each zone's solar plants."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from models.calendar import Zone
from models.scenarios.seasons import DAYS_A_YEAR, epoch_hours, year_angle
from solvers.arrays import Floats

# Latitude and longitude, in degrees, of the rough centre of the plants.
_SITES: dict[Zone, tuple[float, float]] = {"es": (39.0, -4.0), "pt": (38.5, -8.2)}

_AXIAL_TILT = np.radians(23.44)
_ORBIT_ECCENTRICITY = 0.0167
_PERIHELION = 2 * np.pi * 2.5 / DAYS_A_YEAR
_PERIHELION_LONGITUDE = np.radians(283.3)


@dataclass(frozen=True)
class Sun:
    """The sun in the middle of each hour.

    Attributes:
        height: The sine of its elevation, negative at night.
        noon_height: The same at that day's solar noon.
        clock: Solar time, stretched so that sunrise is -1, noon 0, sunset 1 and midnight ±2.
    """

    height: Floats
    noon_height: Floats
    clock: Floats


def sun_at(times: pl.Series, zone: Zone) -> Sun:
    """The sun's position to within a degree, from a first-order Kepler orbit."""
    latitude, longitude = np.radians(_SITES[zone])
    hours = epoch_hours(times) + 0.5
    anomaly = year_angle(hours) - _PERIHELION
    orbital_lead = 2 * _ORBIT_ECCENTRICITY * np.sin(anomaly)
    ecliptic_longitude = anomaly + orbital_lead + _PERIHELION_LONGITUDE
    declination = np.arcsin(np.sin(_AXIAL_TILT) * np.sin(ecliptic_longitude))
    equation_of_time = np.tan(_AXIAL_TILT / 2) ** 2 * np.sin(2 * ecliptic_longitude) - orbital_lead
    angle = (2 * np.pi * hours / 24 + longitude + equation_of_time) % (2 * np.pi) - np.pi
    middle, swing = np.sin(latitude) * np.sin(declination), np.cos(latitude) * np.cos(declination)
    sunset, from_noon = np.arccos(-middle / swing), np.abs(angle)
    clock = np.where(
        from_noon < sunset, from_noon / sunset, 1 + (from_noon - sunset) / (np.pi - sunset)
    )
    return Sun(middle + swing * np.cos(angle), middle + swing, np.sign(angle) * clock)
