"""The thesis's models, by the names under which they are compared."""

from functools import partial

from models.contenders.contender import Contender
from models.contenders.thesis.pooled import hm1, hm2, hm2_over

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
)
