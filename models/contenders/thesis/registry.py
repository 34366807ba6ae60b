"""The thesis's models, by the names under which they are compared."""

from functools import partial

from models.contenders.contender import Contender
from models.contenders.thesis.averaging import ewc, qra
from models.contenders.thesis.extremal import hm4
from models.contenders.thesis.hourly import hm3
from models.contenders.thesis.mixture import mixture
from models.contenders.thesis.multifactor import DensityModel
from models.contenders.thesis.pooled import hm1, hm2, hm2_over
from models.contenders.thesis.stages import three_stage_inputs, two_stage_inputs
from models.densities.registry import FAMILIES

_STAGES = (
    ("two_stage", "fundamental", two_stage_inputs),
    ("three_stage", "recalibrated", three_stage_inputs),
)

THESIS_MODELS: tuple[Contender, ...] = (
    Contender("hm1", "Quantile regression on the means of the price and its drivers", hm1),
    Contender("hm2_3m", "Quantile regression on percentiles, over 3 months", partial(hm2_over, 3)),
    Contender("hm2_6m", "Quantile regression on percentiles, over 6 months", partial(hm2_over, 6)),
    Contender("hm2_12m", "Quantile regression on percentiles, over 12 months", hm2),
    Contender(
        "hm2_expanding",
        "Quantile regression on percentiles, over all months up to 48",
        partial(hm2_over, 48),
    ),
    Contender("hm3", "Quantile regression on percentiles, for each hour of the day", hm3),
    Contender("hm4", "HM3 with Pareto tails", hm4),
    *(
        Contender(
            f"{stage}_{name}",
            f"{name.upper()} density on the {price} price and its drivers",
            DensityModel(family, inputs).forecast,
        )
        for stage, price, inputs in _STAGES
        for name, family in FAMILIES.items()
    ),
    Contender("mixture", "Three Gaussians on the recalibrated price and its drivers", mixture),
    Contender("ewc", "Equal weights on the three-stage SEP2, SEP3 and ST3", ewc),
    Contender("qra", "Quantile-regression weights on the three-stage SEP2, SEP3 and ST3", qra),
)
