"""What a density is fitted on: the fundamental price, or that price as HM2 recalibrates it."""

from typing import NamedTuple

import numpy as np

from models.contenders.contender import Evidence
from models.contenders.thesis.hours import PRICE_PERCENTILES, Hours, coming_hours, past_hours
from models.contenders.thesis.levels import TARGET_LEVELS
from models.contenders.thesis.planes import Planes
from models.contenders.thesis.pooled import hm2_planes
from models.forecast import Forecast, at_every_level


class Inputs(NamedTuple):
    """The training hours, and those of the month to forecast."""

    past: Hours
    coming: Hours


def two_stage_inputs(evidence: Evidence) -> Inputs:
    return Inputs(past_hours(evidence), coming_hours(evidence))


def three_stage_inputs(evidence: Evidence) -> Inputs:
    planes = evidence.shared(hm2_planes)
    return Inputs(*(_recalibrated(hours, planes) for hours in evidence.shared(two_stage_inputs)))


def _recalibrated(hours: Hours, planes: Planes) -> Hours:
    quantiles = np.maximum(planes.quantiles(hours), hours.floor[:, None])
    mean = Forecast.of_quantiles(at_every_level(quantiles, TARGET_LEVELS)).mean
    percentiles = dict(zip(PRICE_PERCENTILES, quantiles.T, strict=True))
    return hours.replacing({"price_mean": mean, **percentiles})
