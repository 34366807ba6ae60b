"""Every kind of leg, by the name of its table in a position's file."""

from models.valuation.legs.agreement import Agreement
from models.valuation.legs.battery import Battery
from models.valuation.legs.future import Future
from models.valuation.legs.leg import Leg
from models.valuation.legs.plants import Load, ProfiledPlant, SolarPlant, WindPlant

LEGS: dict[str, type[Leg]] = {
    "solar": SolarPlant,
    "wind": WindPlant,
    "plant": ProfiledPlant,
    "load": Load,
    "battery": Battery,
    "agreement": Agreement,
    "future": Future,
}
