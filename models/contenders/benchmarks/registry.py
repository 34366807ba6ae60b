"""Every benchmark, in the order of the comparison's tables."""

from models.contenders.benchmarks.boosting import BOOSTING
from models.contenders.benchmarks.caviar import BM3
from models.contenders.benchmarks.futures import FUTURES
from models.contenders.benchmarks.learned import LEARNED
from models.contenders.benchmarks.linear_quantiles import BM4
from models.contenders.benchmarks.location_scale import BM1, BM2
from models.contenders.benchmarks.reference import REFERENCE
from models.contenders.benchmarks.transfer_function import TRANSFER_FUNCTIONS
from models.contenders.contender import Contender

BENCHMARKS: tuple[Contender, ...] = (
    REFERENCE,
    FUTURES,
    *TRANSFER_FUNCTIONS,
    BM1,
    BM2,
    BM3,
    BM4,
    BOOSTING,
    LEARNED,
)
