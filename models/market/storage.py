"""What storage can move between system states, given that it must do so day by day.

States have no order in time, but the days in which their hours lie are known. Storage charges in
the states below some cut in net demand and discharges in those above it, so each day's hours on
either side of a cut bound the energy that crosses it.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from models.market.states import States
from solvers.arrays import Booleans, Floats, Integers

# Pumped hydro, and batteries.
EFFICIENCY = np.array([0.72, 0.88])
DISCHARGE_HOURS_A_DAY = np.array([8.0, 3.0])


@dataclass(frozen=True)
class Cuts:
    """Each way to part the states into those of lower and of higher net demand.

    Attributes:
        above: By cut and state, 1 if the state is among the higher ones.
        reach: By kind of storage and cut, the mean net discharge there per unit of power.
        binds: Whether that is less than a month without days would allow.
    """

    above: Floats
    reach: Floats
    binds: Booleans

    @classmethod
    def of(cls, states: States, net_demand: Floats, day_of_hour: Integers | None) -> Self:
        if day_of_hour is None:
            return cls(np.empty((0, states.count)), np.empty((2, 0)), np.empty((2, 0), bool))
        place = states.mean(net_demand).argsort().argsort()
        above = (place > np.arange(states.count - 1)[:, None]).astype(np.float64)
        cells = states.of_hour * (days := int(day_of_hour[-1]) + 1) + day_of_hour
        hours = np.bincount(cells, minlength=states.count * days).reshape(-1, days)
        most = DISCHARGE_HOURS_A_DAY[:, None, None]
        discharged = np.minimum(above @ hours, most)
        charged = np.minimum(EFFICIENCY[:, None, None] * ((1 - above) @ hours), most)
        # Pumped water can wait for another day, but a battery is empty every night.
        pumped = np.minimum(discharged[0].sum(axis=1), charged[0].sum(axis=1))
        battery = np.minimum(discharged[1], charged[1]).sum(axis=1)
        reach, total = np.array([pumped, battery]), len(day_of_hour)
        higher = above @ states.hours
        loose = np.minimum(higher, np.outer(EFFICIENCY, total - higher)).clip(max=most[:, 0] * days)
        return cls(above, reach / total, reach < loose - 1e-6)
